"""The sizes of cdmpi's own records and exact values, for an installation that has no records folder.

`make known` writes own.csv from records/, and a test keeps the two alike.
"""

import csv
from functools import cache
from importlib.resources import files
from typing import NamedTuple

RECORD = "record"


class Known(NamedTuple):
    """One of cdmpi's records or exact values: a line of own.csv."""

    function: str  # c, f, g, g_w or h for an exact value, or else RECORD
    n: int
    size: int
    bound: str  # on which an exact value rests


@cache
def values() -> list[Known]:
    """All the records and exact values that the package knows."""
    rows = csv.DictReader((files(__package__) / "own.csv").read_text("utf-8").splitlines())
    return [Known(row["function"], int(row["n"]), int(row["size"]), row["bound"]) for row in rows]


def records() -> dict[int, int]:
    """The size of the largest domain found, by n."""
    return {known.n: known.size for known in values() if known.function == RECORD}
