"""A diagram as a TikZ picture, to be input into a paper."""

from collections.abc import Iterator

from ..display.tables import for_latex
from .diagrams import COLOURS, Diagram


def lines(diagram: Diagram) -> Iterator[str]:
    """A tikzpicture that needs only the tikz package. Its styles are `edge` and `vertex`."""
    vertex = (
        r"fill=white, inner sep=1.5pt, font=\footnotesize"
        if diagram.labels
        else "circle, fill, inner sep=1pt"
    )
    yield rf"\begin{{tikzpicture}}[edge/.style={{black!65}}, vertex/.style={{{vertex}}}]"
    for colour in sorted({colour for _, colour in diagram.faces}):
        yield rf"\definecolor{{tile{colour}}}{{HTML}}{{{COLOURS[colour]}}}"
    for at, (x, y) in enumerate(diagram.points):
        yield rf"\coordinate (v{at}) at ({x + 0:.3f}, {y + 0:.3f});"
    for corners, colour in diagram.faces:
        yield rf"\fill[tile{colour}] " + "".join(f"(v{at}) -- " for at in corners) + "cycle;"
    for one, other in diagram.edges:
        yield rf"\draw[edge] (v{one}) -- (v{other});"
    for at in range(len(diagram.points)):
        yield rf"\node[vertex] at (v{at}) {{{for_latex(diagram.labels[at]) if diagram.labels else ''}}};"
    yield r"\end{tikzpicture}"
