"""The numbers that lists and R's matrices have beside their rows and columns."""

import re

from ..text import whole_number
from .document import Gap, Line, Part

_NUMBERED = re.compile(r"(?:\(\d+\)|\[\d+,?\]|\d+\)|\d+\.(?!\d))\s*(?=[^\s,;)\]}])(?!\d+\.(?:\s|$))")
_R_COLUMNS, _R_ROW = re.compile(r"(\[,\d+\]\s*)+"), re.compile(r"\[\d+,\]|\S+")


def counts_up(words: list[str]) -> bool:
    """Whether these are 0, 1, 2, ... or 1, 2, 3, ..."""
    numbers = list(map(whole_number, words))
    return numbers[0] in (0, 1) and numbers == list(range(numbers[0] or 0, (numbers[0] or 0) + len(numbers)))


def _join_r_columns(part: Part) -> None:
    """R prints a wide matrix as several narrow ones, and numbers the columns of each."""
    lines: list[Line] = []
    rows: dict[str, int] = {}  # by their labels, in the matrix under way
    gap = None
    for line in part.lines:
        if _R_COLUMNS.fullmatch(line.text):
            part.source.leave_out("the column numbers")
            if line.text.startswith("[,1]"):
                rows, gap = {}, Gap("titles", line.number, "a new matrix")
        elif (label := _R_ROW.match(line.text)) and label[0] in rows:
            first = lines[rows[label[0]]]
            lines[rows[label[0]]] = first.retyped(first.text + line.text[label.end() :])
        else:
            rows[label[0] if label else ""] = len(lines)
            lines.append(line._replace(gap=gap or line.gap))
            gap = None
    part.lines = lines


def drop(part: Part) -> None:
    """Take the numbers off rows that begin with 1., 1), (1), [1] or [1,], and off R's columns."""
    if any(_R_COLUMNS.fullmatch(line.text) for line in part.lines[:20]):
        _join_r_columns(part)
    if part.lines and _NUMBERED.match(part.lines[-1].text):
        part.source.leave_out("the row numbers")
        part.lines = [
            line.retyped(line.text[m.end() :]) if (m := _NUMBERED.match(line.text)) else line
            for line in part.lines
        ]
