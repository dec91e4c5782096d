"""The CSV tables of a records folder, read by the names of their columns."""

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ..errors import InputError
from ..formats.text import decode, excerpt, read_bytes, whole_number

MOST_TITLE_CELLS = 2  # as in `Exported,2026-12-01`; every table has more columns


@dataclass(frozen=True)
class IndexRow:
    """One line of a table. `cells` has a cell for each name in the header."""

    place: str
    cells: dict[str, str]

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.place}: {cause}")

    def number(self, column: str) -> int:
        number = whole_number(self.cells[column])
        if number is None:
            raise self.error(f"`{column}` must be a whole number in full, not {excerpt(self.cells[column])}")
        return number


def find(folder: Path, name: str) -> Path | None:
    """Return the file with this lower-case name in a folder, ignoring case. None if there is none."""
    return next((path for path in sorted(folder.glob("*"), reverse=True) if path.name.lower() == name), None)


def _titles_and_rows(path: Path, columns: Sequence[str]) -> tuple[list[int], list[IndexRow]]:
    """Return the numbers of a table's title lines, and its rows. A title is a short line above the header."""
    titles, has_header = [], False
    text, names, rows = decode(path, read_bytes(path)).replace("\xa0", " "), list(columns), list[IndexRow]()
    lines = csv.reader(io.StringIO(text), delimiter=next((mark for mark in text if mark in ",;\t"), ","))
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))  # a search may have ten thousand parts
    try:
        for cells in ([cell.strip() for cell in line] for line in lines):
            lowered = [cell.lower() for cell in cells]
            if len(set(lowered) & set(columns)) > 1:
                names, has_header = lowered, True
                if not set(columns) <= set(names) or any(name and names.count(name) > 1 for name in names):
                    raise csv.Error(f"expected the header {','.join(columns)}")
            elif not has_header and not rows and 0 < sum(map(bool, cells)) <= MOST_TITLE_CELLS:
                titles.append(lines.line_num)
            elif any(cells):
                named = dict(zip(names, [*cells, *[""] * len(names)], strict=False))
                unnamed = (cell for at, cell in enumerate(cells) if at >= len(names) or not names[at])
                if len(cells) < len(columns) or any(unnamed):
                    raise csv.Error(f"expected {','.join(filter(None, names))}")
                named.pop("", None)
                rows.append(IndexRow(f"{path}, line {lines.line_num}", named))
    except csv.Error as error:
        raise InputError(f"{path}, line {lines.line_num or 1}: {error}") from None
    if titles and not has_header:
        raise InputError(f"{path}, line {titles[0]}: expected {','.join(columns)}")
    return titles, rows


def read_rows(path: Path, columns: Sequence[str]) -> list[IndexRow]:
    """Return the rows of a CSV table, which must have at least these columns.

    If the table has no header, its columns are taken to be in the order of `columns`.
    """
    return _titles_and_rows(path, columns)[1]


def check_rewritable(folder: Path, name: str, columns: Sequence[str], needed: Sequence[str] = ()) -> None:
    """Refuse to write a table again if it has a title or a column of the user's, which would be lost."""
    if not (path := find(folder, name)):
        return
    titles, rows = _titles_and_rows(path, needed or columns)
    if titles:
        raise InputError(f"{path}, line {titles[0]}: this title would be lost. Move it to a file of its own")
    for row in rows:
        for column in (column for column, cell in row.cells.items() if cell and column not in columns):
            raise row.error(f"the column `{column}` would be lost. Move it to a file of its own")
