"""Checking a whole records folder: every file in it, and every cell of its tables."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from ..checks.files import Finding, check_any_file, check_file
from ..errors import CdmpiError, InputError
from ..formats import Entry, Hints, read
from ..model.recount import has_maximum_width, needs_never_middle
from . import census, exact, exact_checks, exact_runs, indexes, largest, top_counts, windows
from .exact_checks import Placed

NEVER_MIDDLE = "never-middle.txt.gz"
MAXIMUM_WIDTH = "maximum-width"  # a file whose name begins like this must hold only such domains
_RECORD = re.compile(r"n\d+\.txt(\.gz)?")
_NO_DATA = re.compile(r"\..*|(readme|licen[cs]e).*|.*\.(md|html|svg|png|pdf)", re.IGNORECASE)


def is_records(path: Path) -> bool:
    """Return whether a path is a records folder, as opposed to a search's output folder or a file."""
    names = [file.name.lower() for file in path.iterdir()] if path.is_dir() else []
    is_run = any(re.fullmatch(r"n\d+\.h5", name) for name in names)
    has_tables = largest.INDEX in names or exact.FOLDER in names
    return has_tables or (not is_run and any(map(_RECORD.fullmatch, names)))


def _read_records(folder: Path) -> dict[int, largest.Record]:
    """Return the index of a records folder. If the folder is the `exact/` of one, name the one to give."""
    try:
        return largest.read_index(folder)
    except InputError as error:
        if folder.resolve().name != exact.FOLDER:
            raise
        advice = f"To check exact values, give the folder that holds {exact.FOLDER}/"
        raise InputError(f"{error}. {advice}") from error


def _faults(texts: Iterable[str], prefix: object = None) -> list[Finding]:
    return [Finding(f"{prefix}: {text}" if prefix else text, True) for text in texts]


class Audit:
    """One check of a whole records folder. `run` yields the findings.

    If `top` is given, only the first `top` domains of each file are checked, except in `exact/`.
    """

    def __init__(self, folder: Path, hints: Hints, top: int | None) -> None:
        self.folder, self.hints, self.top = folder, hints, top
        self.records, self.values = _read_records(folder), exact.read_index(folder)
        self.left = {path for path in folder.rglob("*") if not path.is_dir()}  # not yet accounted for
        self.small: list[Placed] = []  # the domains that an exact value could be about
        self.largest: dict[int, tuple[int, str]] = {}  # by n: the size, and where that is
        self.unchecked: list[str] = []

    def run(self) -> Iterator[Finding]:
        yield from self._records()
        lists: dict[str, list[Placed]] = {value.name: [] for value in self.values.values()}
        yield from self._exact_values(lists)
        yield from self._windows()
        yield from self._top_counts()
        yield from self._census()
        yield from self._other_files()
        for value in self.values.values():
            yield from _faults(exact_checks.rival_faults(value, lists[value.name], self.small))
        yield from _faults(exact_checks.count_faults(self.values.values()))
        for n, (size, place) in sorted(self.largest.items()):
            if n in self.records and size > self.records[n].size:
                text = f"the record for n={n} is {self.records[n].size}, but the domain at {place} has {size}"
                yield Finding(f"{text}; `cdmpi fold` adds it", True)
        yield from self._summary()

    def _note(self, entry: Entry, size: int) -> None:
        self.largest[entry.n] = max(self.largest.get(entry.n, (0, "")), (size, entry.place))
        is_rival = any(value.n == entry.n for value in self.values.values())
        if is_rival and (domain := exact_checks.small(entry)):
            self.small.append((entry.place, domain))
        elif is_rival:
            self.unchecked.append(f"{entry.place}: a list of orders is not compared with the exact values")

    def _take_index(self, path: Path | None, rows: list[indexes.IndexRow], columns: Iterable[str]) -> None:
        self.left -= {path}
        for name in sorted({name for row in rows for name in row.cells} - set(columns)):
            self.unchecked.append(f"{path}: the column `{name}`, which cdmpi does not know")

    def _records(self) -> Iterator[Finding]:
        index, rows = indexes.find(self.folder, largest.INDEX), largest.index_rows(self.folder)
        self._take_index(index, rows, largest.COLUMNS)
        ns = [row.number("n") for row in rows]
        yield from _faults(
            f"{row.place}: a second row for n={ns[at]}" for at, row in enumerate(rows) if ns[at] in ns[:at]
        )
        for record in self.records.values():
            yield from self._record(record)
        for path in sorted(
            path for path in self.left if path.parent == self.folder and _RECORD.fullmatch(path.name)
        ):
            self.left.remove(path)
            cause = f"is not in {largest.INDEX}" if index else f"the folder has no {largest.INDEX}"
            yield Finding(f"{path}: {cause}; `cdmpi fold` lists it", True)

    def _record(self, record: largest.Record) -> Iterator[Finding]:
        def further(entry: Entry, size: int) -> str | None:
            self._note(entry, size)
            is_listed = (record.n, record.size) == (entry.n, size)
            return None if is_listed else f"{largest.INDEX} gives n={record.n} and the size {record.size}"

        if (path := self.folder / record.file) not in self.left:
            yield Finding(f"{path}: in {largest.INDEX}, but missing", True)
            return
        self.left.remove(path)
        yield from check_file(path, self.hints, self.top, further)

    def _exact_values(self, lists: dict[str, list[Placed]]) -> Iterator[Finding]:
        folder = self.folder / exact.FOLDER
        self._take_index(indexes.find(folder, exact.INDEX), exact.index_rows(self.folder), exact.COLUMNS)
        for value in self.values.values():
            path, own = folder / value.file, lists[value.name]
            faults = _faults(exact_checks.row_faults(value), f"{folder / exact.INDEX}, {value.name}")
            if path in self.left:
                self.left.remove(path)
                faults += _faults(exact_checks.file_faults(value, read(path), own))
            else:
                faults.append(Finding(f"{path}: in {exact.INDEX}, but missing", True))
            for place, domain in own:
                self.largest[domain.n] = max(self.largest.get(domain.n, (0, "")), (domain.size, place))
            self.small += own
            yield from faults or [Finding(f"{path}: the domains of {value.name} = {value.size} are ok")]
            yield from self._ledger(value)

    def _ledger(self, value: exact.ExactValue) -> Iterator[Finding]:
        if (path := self.folder / exact.FOLDER / value.ledger_file) not in self.left:
            self.unchecked.append(f"the counts of the lower `levels` of {value.name}, which has no ledger")
            return
        self.left.remove(path)
        try:
            faults = _faults(exact_runs.ledger_faults(value, path.parent))
        except CdmpiError as error:
            faults = _faults([str(error)])
        yield from faults or [Finding(f"{path}: its ledger adds up to the counts of {value.name}: ok")]

    def _windows(self) -> Iterator[Finding]:
        for table in windows.TABLES.values():
            if not (path := indexes.find(self.folder, table.file)):
                continue
            self._take_index(path, indexes.read_rows(path, windows.COLUMNS), windows.COLUMNS)
            faults = _faults(windows.faults(windows.read(path, table), table), path)
            yield from faults or [
                Finding(f"{path}: the weights and the m add up to what the search uses: ok")
            ]
            self.unchecked.append(
                f"{path}: that each m holds for its weights, which `make certificate` proves"
            )

    def _top_counts(self) -> Iterator[Finding]:
        if path := indexes.find(self.folder, top_counts.FILE):
            self._take_index(path, indexes.read_rows(path, top_counts.COLUMNS), top_counts.COLUMNS)
            faults = _faults(top_counts.faults(top_counts.read(path)), path)
            yield from faults or [Finding(f"{path}: has every inequality that the search uses: ok")]
            self.unchecked.append(f"{path}: that each inequality holds, which `make certificate` proves")

    def _census(self) -> Iterator[Finding]:
        if path := indexes.find(self.folder, census.FILE):
            self._take_index(path, indexes.read_rows(path, census.COLUMNS), census.COLUMNS)
            faults = _faults(census.faults(census.read(self.folder), self.values.values()), path)
            yield from faults or [Finding(f"{path}: agrees with the levels of the exact values: ok")]
            self.unchecked.append(f"{path}: each single count, which only a complete search can repeat")

    def _other_files(self) -> Iterator[Finding]:
        for path in sorted(self.left):
            if any(map(_NO_DATA.fullmatch, path.relative_to(self.folder).parts)):
                self.unchecked.append(f"{path}: not a file of domains")
            elif path.parent == self.folder / exact.FOLDER:
                yield Finding(f"{path}: is not in {exact.INDEX}, so it was not checked", True)
            elif not path.is_file():
                yield Finding(f"{path}: not a plain file, so it was not checked", True)
            else:
                yield from self._other_file(path)

    def _other_file(self, path: Path) -> Iterator[Finding]:
        def further(entry: Entry, size: int) -> str | None:
            self._note(entry, size)
            if path.name == NEVER_MIDDLE and not (
                entry.row and not entry.more and needs_never_middle(entry.n, entry.row)
            ):
                return "is not given by rules that need a never-middle condition"
            if path.name.startswith(MAXIMUM_WIDTH) and not (
                entry.row and has_maximum_width(entry.n, *entry.rows)
            ):
                return "is not given by rules that allow an order and its reverse"
            return None

        try:
            yield from check_any_file(path, self.hints, self.top, further)
        except InputError as error:
            yield Finding(str(error), True)

    def _summary(self) -> Iterator[Finding]:
        checked = [
            "each size, by a recount; each index against the files; that no domain here beats a record"
        ]
        unchecked = []
        if self.records:
            unchecked.append("that no larger domain than a record exists; and `found_by`")
        if self.values:
            checked += [
                "each exact value's list: maximal in its class, no class twice, and each with its dual",
                "each level's least size against the named bound, and each command against its row",
                "the exact values against one another, and against every domain here",
            ]
            unchecked.append(
                "that no larger domain than an exact value exists, and that no list lacks one;"
                " `core_seconds`, `programs` and `sampled`. The complete searches were not repeated:"
                " `make exact` and `make recheck` do that"
            )
        yield from (Finding(f"Checked: {text}.") for text in checked)
        yield from (Finding(f"Not checked: {text}.") for text in unchecked + self.unchecked)
