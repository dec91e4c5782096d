"""The census in a records folder: how many classes of maximal domains there are of each size."""

import json
from collections.abc import Iterable, Iterator
from pathlib import Path

from ..display.tables import Table
from ..errors import CdmpiError, InputError
from ..formats.text import write_bytes
from ..model.classes import FUNCTIONS, KINDS
from ..storage import results
from . import exact, indexes
from .exact_runs import complete_levels

FILE = "census.csv"
COLUMNS = ("class", "n", "size", "count")
COUNTED = [kind for kind, own in KINDS.items() if not own.maximum_width]

Census = dict[tuple[str, int], dict[int, int]]  # by class and n, the number of classes of each size


def read(records: Path) -> Census:
    """Return the census of a records folder. It is empty if the folder has none."""
    path, census = indexes.find(records, FILE), Census()
    for row in indexes.read_rows(path, COLUMNS) if path else ():
        kind, (n, size, count) = row.cells["class"], map(row.number, COLUMNS[1:])
        if kind not in COUNTED:
            raise row.error(f"`class` is one of {', '.join(COUNTED)}")
        if size in census.setdefault((kind, n), {}):
            raise row.error(f"a second row for the class {kind}, n={n} and size {size}")
        census[kind, n][size] = count
    return census


def _of_run(run: Path) -> Census:
    levels = complete_levels(run)
    config = json.loads(levels[-1].attributes["config"])
    is_narrowed = any(config.get(key) for key in ("abundant", "maximum_width", "rules", "where"))
    if config["class"] not in COUNTED or config["min_size"] > 1 or is_narrowed:
        raise InputError(f"{run}: a census needs all of --class {' or '.join(COUNTED)}, with no other limit")
    return {(config["class"], level.n): dict(results.count_sizes(level.path)) for level in levels}


def fold(run: Path, records: Path) -> Census:
    """Add a complete search's counts by size to the census, and return those counts.

    If they disagree with counts that the census has already, raise CdmpiError and change nothing.
    """
    found, held = _of_run(run), read(records)
    for (kind, n), counts in found.items():
        if held.get((kind, n), counts) != counts:
            raise CdmpiError(f"{records} has other counts for {kind} domains on n={n}. Nothing was changed.")
    rows = [
        (kind, n, size, counts[size])
        for (kind, n), counts in sorted((held | found).items())
        for size in sorted(counts)
    ]
    indexes.check_rewritable(records, FILE, COLUMNS)
    records.mkdir(parents=True, exist_ok=True)
    write_bytes(
        indexes.find(records, FILE) or records / FILE, [(Table(COLUMNS, rows).render("csv") + "\n").encode()]
    )
    return found


def faults(census: Census, values: Iterable[exact.ExactValue]) -> Iterator[str]:
    """Yield each contradiction between a census and the levels of the searches for exact values."""
    for value in values:
        kind = FUNCTIONS[value.function].flag or ""
        for n, least, classes in value.counts:
            if least is None or classes is None or (kind, n) not in census:
                continue
            total = sum(count for size, count in census[kind, n].items() if size >= least)
            if total != classes:
                found = f"the search for {value.name} found {classes}"
                yield f"{total} {kind} classes on n={n} have {least} orders or more, but {found}"
