"""One table, as text, CSV, Markdown or LaTeX."""

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass

STYLES = ("text", "csv", "markdown", "latex")
_LATEX = {"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}", "<": r"\textless{}", ">": r"\textgreater{}"}


@dataclass(frozen=True)
class Table:
    header: Sequence[str]
    rows: Sequence[Sequence[object]]  # None is an empty cell

    def cells(self) -> list[list[str]]:
        return [["" if cell is None else str(cell) for cell in row] for row in (self.header, *self.rows)]

    def render(self, style: str = "text") -> str:
        return {"text": self._text, "csv": self._csv, "markdown": self._markdown, "latex": self._latex}[
            style
        ]()

    def _text(self) -> str:
        cells = self.cells()
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        return "\n".join("  ".join(map(str.rjust, row, widths)).rstrip() for row in cells)

    def _csv(self) -> str:
        text = io.StringIO()
        # A spreadsheet would run a cell that begins like a formula.
        rows = [[re.sub(r"^(?=[=+\-@\t\r])", "'", cell) for cell in row] for row in self.cells()]
        csv.writer(text, lineterminator="\n").writerows(rows)
        return text.getvalue().rstrip("\n")

    def _markdown(self) -> str:
        rows = [[re.sub(r"([\\|*_`<\[])", r"\\\1", cell) for cell in row] for row in self.cells()]
        rows.insert(1, ["---:"] * len(self.header))
        return "\n".join("| " + " | ".join(row) + " |" for row in rows)

    def _latex(self) -> str:
        def escape(cell: str) -> str:
            return re.sub(r"[\\^~<>&%$#_{}]", lambda m: _LATEX.get(m[0], "\\" + m[0]), cell)

        head, *body = (" & ".join(map(escape, row)) + r" \\" for row in self.cells())
        begin = r"\begin{tabular}{" + "r" * len(self.header) + "}"
        return "\n".join([begin, r"\hline", head, r"\hline", *body, r"\hline", r"\end{tabular}"])
