"""One table, as text, CSV, Markdown, LaTeX or JSON."""

import csv
import io
import json
import re
from collections.abc import Sequence
from dataclasses import dataclass

STYLES = ("text", "csv", "markdown", "latex")
_FORMULA = tuple("=+-@\t\r")
_LATEX = {"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}", "<": r"\textless{}", ">": r"\textgreater{}"}


def _texts(row: Sequence[object]) -> list[str]:
    return ["" if cell is None else str(cell) for cell in row]


def _csv(cells: list[str]) -> str:
    text = io.StringIO()
    # A spreadsheet would run a cell that begins like a formula.
    csv.writer(text).writerow("'" + cell if cell.startswith(_FORMULA) else cell for cell in cells)
    return text.getvalue().removesuffix("\r\n")


def _markdown(cells: list[str]) -> str:
    return "| " + " | ".join(re.sub(r"([\\|*_`<\[])", r"\\\1", cell) for cell in cells) + " |"


def for_latex(text: str) -> str:
    """A text with LaTeX's special characters made plain."""
    return re.sub(r"[\\^~<>&%$#_{}]", lambda m: _LATEX.get(m[0], "\\" + m[0]), text)


def _latex(cells: list[str]) -> str:
    return " & ".join(map(for_latex, cells)) + r" \\"


def line(row: Sequence[object], style: str) -> str:
    """One row, in any style but text, whose widths depend on all rows."""
    return {"csv": _csv, "markdown": _markdown, "latex": _latex}[style](_texts(row))


def frame(header: Sequence[str], style: str) -> tuple[list[str], list[str]]:
    """The lines that stand before the rows of a table, and those after them."""
    head = line(header, style)
    if style == "latex":
        begin = r"\begin{tabular}{" + "r" * len(header) + "}"
        return [begin, r"\hline", head, r"\hline"], [r"\hline", r"\end{tabular}"]
    return [head, line(["---:"] * len(header), style)] if style == "markdown" else [head], []


@dataclass(frozen=True)
class Table:
    """A header and rows of cells, which can be rendered in each style."""

    header: Sequence[str]
    rows: Sequence[Sequence[object]]  # None is an empty cell

    def cells(self) -> list[list[str]]:
        return [_texts(row) for row in (self.header, *self.rows)]

    def render(self, style: str = "text") -> str:
        if style == "json":
            objects = (json.dumps(dict(zip(self.header, row, strict=True))) for row in self.rows)
            return "[\n" + ",\n".join(objects) + "\n]"
        if style != "text":
            before, after = frame(self.header, style)
            return "\n".join([*before, *(line(row, style) for row in self.rows), *after])
        cells = self.cells()
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        return "\n".join("  ".join(map(str.rjust, row, widths)).rstrip() for row in cells)
