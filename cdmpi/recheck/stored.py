"""A finished complete search, read from its folder in the terms of the second program."""

import json
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from math import ceil
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..records.exact_runs import complete_levels
from ..second.claim import ALL_RULES, MAXIMUM_WIDTH, PEAK_PIT, Claim, Clause
from ..second.levels import MASKS
from ..second.words import in_words
from ..second.workplace import MOST_PARTS, Failure, Source
from ..storage import chain, hdf5, results
from ..storage.folder import identity_in

PART_ROWS = 50_000
_ALL = slice(None)
# For each value of /rules, the character that stands for that rule in a table of the second program.
_ENTRY = np.full(256, ord("0"), np.uint8)
_ENTRY[[int(rule.replace("N", "")) for rule in MASKS]] += np.array(list(MASKS.values()), np.uint8)


def _clause(text: str) -> Clause:
    """Read a stored clause. Its key may be `<lambda>`, which is Python's name for a nameless function."""
    key, relation, word = re.split(r"(?<=.)(?<!<lambda)([!<>]?=|[<>])", text, maxsplit=1)
    truth = {"true": True, "false": False}.get(word, word)
    return Clause(key, relation, int(word) if re.fullmatch(r"-?\d+", word, re.ASCII) else truth)


def claim_of(identity: dict[str, Any], maximum: int | None = None) -> Claim:
    """Return what a search claims, given the settings that its folder records and its maximum, if any."""
    is_tilings = identity["kind"] == "max-width"
    clauses = [MAXIMUM_WIDTH] if is_tilings or identity.get("maximum_width") else []
    if abundant := identity.get("abundant"):
        clauses.append(Clause(f"abundance_{abundant[0]}", ">=", abundant[1]))
    if where := identity.get("where"):
        clauses += map(_clause, where.split(","))
    rules = frozenset(identity.get("rules") or (ALL_RULES if identity["kind"] == "maximal" else PEAK_PIT))
    # The second program cannot build tilings. It finds them as the peak-pit domains of maximum width.
    bound = "cliques" if is_tilings else identity.get("bound") or "shearer"
    weights = tuple(map(tuple, identity.get("weights") or ()))
    rules, among = (frozenset(tried), rules) if (tried := identity.get("narrowed")) else (rules, frozenset())
    best = (identity["maximise"][0], maximum) if maximum else None
    return Claim(identity["n"], rules, identity["min_size"], tuple(clauses), bound, weights, among, best)


@dataclass(frozen=True)
class StoredSearch:
    """The folder of a finished complete search."""

    folder: Path
    identity: dict[str, Any]
    claim: Claim
    files: dict[int, results.Summary]  # the levels that the folder holds whole
    links: dict[int, chain.Link]  # the levels that were counted whole, whether or not they are still stored
    roots_n: int | None  # the level from which the search went depth first, if it did: it then has a ledger

    @classmethod
    def open(cls, folder: Path) -> "StoredSearch":
        if not folder.is_dir():
            raise InputError(f"{folder}: is not a folder. Give the --output of `cdmpi enumerate`")
        return cls.of(folder, complete_levels(folder))

    @classmethod
    def of(cls, folder: Path, levels: Sequence[results.Summary]) -> "StoredSearch":
        """Make it from some of a search's levels, in order, which end with its last."""
        identity = identity_in(levels[-1])
        links = {link.n: link for level in levels for link in chain.of(level) if not link.part}
        claim = claim_of(identity, json.loads(levels[-1].attributes["config"]).get("maximum"))
        files = {level.n: level for level in levels}
        return cls(folder, identity, claim, files, links, chain.roots_of(levels[-1]))

    @property
    def last(self) -> results.Summary:
        return self.files[self.claim.n]

    @property
    def declared(self) -> list[str]:
        """The clauses that pruned the lower levels because their author declares them to be inherited."""
        return list(self.identity.get("inherited") or ())

    @property
    def is_tilings(self) -> bool:
        return bool(self.identity["kind"] == "max-width")

    @property
    def caveats(self) -> list[str]:
        """A sentence for each clause on which a recheck has only cdmpi's word."""
        return [
            f"cdmpi's own code tested {one}, which the second program cannot." for one in self.claim.untested
        ]

    @property
    def result(self) -> str:
        """What the search found, in words that are made from the claim that a recheck tests."""
        sentence = in_words(self.claim, self.last.count)
        if not self.last.count or self.claim.maximum:
            return sentence
        return f"{sentence} The greatest size among them is {max(results.count_sizes(self.last.path))}."


def _lines(reader: hdf5.Reader, start: int, stop: int, chosen: slice | list[int] = _ALL) -> list[bytes]:
    """Return some of a run of rows as lines. Each has its stored size, which the second program checks."""
    sizes, rules = (reader.array(name, start, stop)[chosen] for name in ("size", "rules"))
    return [
        b"%d %s\n" % (size, row.tobytes()) for size, row in zip(sizes.tolist(), _ENTRY[rules], strict=True)
    ]


def text_of_rows(path: Path, start: int, stop: int) -> bytes:
    """Return a run of a result file's rows, as input for the second program."""
    with hdf5.reading(path) as reader:
        return b"".join(_lines(reader, start, stop))


def slices(level: results.Summary) -> list[Source]:
    """Cut a result file into parts, and return a function that reads each as input for the second program."""
    step = max(PART_ROWS, ceil(level.count / MOST_PARTS))
    return [partial(text_of_rows, level.path, at, at + step) for at in range(0, level.count or 1, step)]


def lines_of_rows(path: Path, rows: list[int]) -> list[bytes]:
    """Return the lines for some rows of a result file, in the given order. Each chunk is read only once."""
    found: dict[int, bytes] = {}
    with hdf5.reading(path) as reader:
        length = reader.chunk_lines("rules")
        for chunk, group in groupby(sorted(rows), lambda row: row // length):
            own, start = list(group), chunk * length
            lines = _lines(reader, start, start + length, [row - start for row in own])
            found |= zip(own, lines, strict=True)
    return [found[row] for row in rows]


def lines_in_turn(path: Path, rows: list[int]) -> Iterator[bytes]:
    """Yield the lines for some rows of a result file, and read no more than twice those that are used."""
    start = 0
    while start < len(rows):
        stop = start + min(max(start, 16), PART_ROWS)
        yield from lines_of_rows(path, rows[start:stop])
        start = stop


def id_batches(path: Path) -> Iterator[NDArray[np.uint64]]:
    """Yield the ids of a result file, some rows at a time."""
    with hdf5.reading(path) as reader:
        yield from reader.batches("id")


def ids(path: Path, count: int) -> list[int]:
    """Return the ids of a result file's first rows."""
    with hdf5.reading(path) as reader:
        return list(reader.array("id", 0, count).tolist())


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Add a file's name to any complaint that the second program makes about its rows."""
    try:
        yield
    except Failure as failure:
        failure.args = (f"{path}: {failure}",)  # the same object, which the ranks may have agreed on already
        raise
