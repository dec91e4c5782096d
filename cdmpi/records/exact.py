"""The table of exact values in a records folder: a row for each complete search."""

import re
from collections.abc import Iterable
from dataclasses import astuple, dataclass, fields
from pathlib import Path
from typing import NamedTuple

from ..display.tables import Table
from ..formats.text import write_bytes
from ..model.classes import FUNCTIONS
from ..model.rules import COHERENT
from ..storage.chain import PartEffort
from . import indexes

FOLDER, INDEX = "exact", "index.csv"
FIRST_PROGRAM, SECOND_PROGRAM = "cdmpi", "recheck"
IN_PARTS, BY_SCORE = "in parts", "by score"


class LevelCount(NamedTuple):
    """How many classes a search found on n alternatives with at least so many orders."""

    n: int
    least: int | None  # None if the clique bound chose them, by their scores
    classes: int | None  # None if the level was only ever held in parts, which overlap

    def __str__(self) -> str:
        which = BY_SCORE if self.least is None else f"size>={self.least}"
        return f"n={self.n} {which}: {IN_PARTS if self.classes is None else self.classes}"


def _number(digits: str | None) -> int | None:
    return int(digits) if digits else None


def show_efforts(efforts: Iterable[PartEffort]) -> str:
    """Return the text for the column `parts`, such as `1/2: 40 bases, 900 nodes; 2/2: ...`."""
    cells = []
    for number, of, bases, nodes in efforts:
        cells.append(f"{number}/{of}: {'not recorded' if bases is None else f'{bases} bases, {nodes} nodes'}")
    return "; ".join(cells)


@dataclass(frozen=True)
class ExactValue:
    """One exact value, with the search that settled it: a row of the table."""

    function: str
    n: int
    size: int
    extremal: int  # the number of isomorphism classes of that size
    file: str
    levels: str  # the number of classes on each level, as text; `counts` parses it
    bound: str
    command: str
    core_seconds: int
    programs: str = FIRST_PROGRAM  # those that have completed the search; release 0.3 had no such column
    parts: str = ""  # each part's bases and nodes, if the search was split; release 0.4 had no such column
    sampled: str = ""  # in words, what samples by the second program have covered

    @property
    def name(self) -> str:
        return f"{self.function}({self.n})"

    @property
    def least_size(self) -> int:
        """The search's `--min-size`: it listed every domain with at least this many orders."""
        return (self.counts[-1].least if self.counts else None) or self.size

    @property
    def search(self) -> tuple[str, str, int]:
        """All that decides the levels: two rows with the same `search` must have the same counts."""
        return self.name, self.bound, self.least_size

    @property
    def is_rechecked(self) -> bool:
        """Whether the second program has repeated or sampled this search."""
        return self.programs != FIRST_PROGRAM or bool(self.sampled)

    @property
    def ledger_file(self) -> str:
        """The name under which the search's last result file is kept, if that has a ledger."""
        return Path(self.file).with_suffix(".h5").name

    @property
    def efforts(self) -> list[PartEffort]:
        """The bases and nodes of each part, parsed from `parts`. Empty if that is blank or malformed."""
        form = r"([1-9]\d{0,4})/([1-9]\d{0,4}): (?:(\d{1,30}) bases, (\d{1,30}) nodes|not recorded)"
        found = [re.fullmatch(form, part.strip()) for part in self.parts.split(";")]
        read = [
            PartEffort(int(one[1]), int(one[2]), _number(one[3]), _number(one[4])) for one in found if one
        ]
        return read if all(found) else []

    @property
    def counts(self) -> list[LevelCount]:
        """The count of each level, parsed from `levels`. The list is empty if that is malformed."""
        form = rf"n=(\d{{1,3}}) (?:size>=(\d{{1,30}})|{BY_SCORE}): (?:(\d{{1,30}})|{IN_PARTS})"
        found = [re.fullmatch(form, level.strip()) for level in self.levels.split(";")]
        read = [LevelCount(int(one[1]), _number(one[2]), _number(one[3])) for one in found if one]
        return read if all(found) else []


COLUMNS = [field.name for field in fields(ExactValue)]
_NEEDED = COLUMNS[: COLUMNS.index("programs")]


def file_name(function: str, n: int) -> str:
    """Return the name of the file that holds the last level of the search for an exact value."""
    return f"{function}{n:02d}.txt"


def command_for(function: str, n: int, least: int, bound: str) -> str:
    """Return the command that settles an exact value. The bound `none` selects the search for tilings."""
    among, is_tilings = FUNCTIONS[function], bound == "none"
    kind = f"maximal --rules {','.join(COHERENT)}" if among.coherent else among.kind
    command = f"cdmpi enumerate --n {n} --class {'max-width' if is_tilings else kind} --min-size {least}"
    if is_tilings:
        return command
    return f"{command}{' --maximum-width' if among.maximum_width else ''} --bound {bound}"


def index_rows(records: Path) -> list[indexes.IndexRow]:
    """Return the unparsed rows of the table of exact values, or none if the table is missing."""
    path = indexes.find(records / FOLDER, INDEX)
    return indexes.read_rows(path, _NEEDED) if path else []


def read_index(records: Path) -> dict[tuple[str, int], ExactValue]:
    """Return the exact values of a records folder, by function and n."""
    values: dict[tuple[str, int], ExactValue] = {}
    for row in index_rows(records):
        n, size, extremal, seconds = map(row.number, ("n", "size", "extremal", "core_seconds"))
        function, *texts = (row.cells[name] for name in ("function", "file", "levels", "bound", "command"))
        file, levels, bound, command = texts
        if function not in FUNCTIONS or file != file_name(function, n):
            raise row.error(f"expected one of {', '.join(FUNCTIONS)}, and a file such as {file_name('f', n)}")
        if (function, n) in values:
            raise row.error(f"a second row for {function}({n})")
        programs = row.cells.get("programs", FIRST_PROGRAM)
        parts, sampled = row.cells.get("parts", ""), row.cells.get("sampled", "")
        values[function, n] = ExactValue(
            function, n, size, extremal, file, levels, bound, command, seconds, programs, parts, sampled
        )
    return values


def check_rewritable(records: Path) -> None:
    """Refuse to write the table again if that would lose a column of the user's."""
    indexes.check_rewritable(records / FOLDER, INDEX, COLUMNS, _NEEDED)


def write_index(records: Path, values: dict[tuple[str, int], ExactValue]) -> None:
    """Write the table of exact values."""
    table = Table(COLUMNS, [astuple(values[key]) for key in sorted(values)])
    path = indexes.find(records / FOLDER, INDEX) or records / FOLDER / INDEX
    write_bytes(path, [(table.render("csv") + "\n").encode()])
