"""Scan, merge and restrict for any domains and rules, by backtracking on tables.

It has the methods of the compiled Merger, and shares none of that one's assumptions.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from hashlib import blake2b

import numpy as np
from numpy.typing import NDArray

from .._kernels.backtrack import complete
from .._kernels.canonical import Form
from .._kernels.collector import Collector
from .._kernels.groups import IS_COLUMN, IS_ROW, MARK_BITS, OPENS_TILE
from .._kernels.layout import Layout
from .._kernels.triples import build, glue, select
from ..engine.level import Packed
from ..engine.team import Indices
from ..model.rules import ROW_TO_TABLE, TABLE_TO_ROW, masks_of
from ..storage.results import How
from .method import Method


@dataclass(frozen=True)
class Entry:
    parent: int  # its fingerprint
    deleted: int
    overlap: bytes
    images: list[bytes]  # the parent's table with the overlap first and the deleted alternative last


class GeneralMerger:
    def __init__(self, method: Method, layout: Layout, collector: Collector) -> None:
        self.method, self.layout, self.n, self.collector = method, layout, layout.n, collector
        self.options = masks_of(method.options)
        self.places = method.places(self.n)
        self.merges = 0

    def _without(self, x: int) -> list[int]:
        return [y for y in range(self.n) if y != x]

    def _open(self, parents: Packed) -> Iterator[tuple[int, bytes]]:
        """Each parent's fingerprint and table."""
        for row, ident in enumerate(self.layout.fields(parents)["id"].tolist()):
            yield ident, self.layout.tables(parents[row : row + 1])[0]
            self.collector.pace()

    def scan(self, parents: Packed, keys: NDArray[np.uint64]) -> None:
        for (_, table), line in zip(self._open(parents), keys, strict=True):
            for x in np.flatnonzero(line).tolist():
                overlap = select(self.n, table, self._without(x))
                name = overlap if self.method.labelled else Form(build(self.n - 1, overlap)).code
                line[x] = int.from_bytes(blake2b(name, digest_size=8).digest()) | 1

    def restrict(self, parents: Packed) -> None:
        for ident, table in self._open(parents):
            for x in range(self.n):
                self.collector.set_origin(How.RESTRICTION, (ident, 0), (x + 1, 0))
                self._take(self.n - 1, 0, 1, select(self.n, table, self._without(x)))

    def merge(self, parents: Packed, words: Indices) -> None:
        rows: list[Entry] = []
        for (ident, table), word in zip(self._open(parents), words.tolist(), strict=True):
            entry = self._lay(ident, table, (word >> MARK_BITS) % self.n)
            if word & OPENS_TILE:
                rows.clear()
            if word & IS_ROW:
                rows.append(entry)
            for one in rows if word & IS_COLUMN else ():
                if one.overlap == entry.overlap:
                    self._merge_pair(one, entry)
                self.collector.pace()

    def _lay(self, parent: int, shown: bytes, x: int) -> Entry:
        n, rest = self.n, self._without(x)
        table = select(n, shown, [*rest, x])
        overlap = select(n, table, range(n - 1))
        if self.method.labelled:
            return Entry(parent, x, overlap, [table])
        form = Form(build(n - 1, overlap))
        orbit = [table]
        for known in orbit:
            moved = (select(n, known, [*generator, n - 1]) for generator in form.generators)
            orbit.extend([image for image in dict.fromkeys(moved) if image not in orbit])
        order = [*sorted(range(n - 1), key=form.labels.__getitem__), n - 1]
        return Entry(parent, x, form.code, [select(n, image, order) for image in orbit])

    def _merge_pair(self, one: Entry, other: Entry) -> None:
        n = self.n
        self.collector.set_origin(How.MERGE, (one.parent, other.parent), (one.deleted + 1, other.deleted + 1))
        for image in other.images:
            union = glue(n, one.images[0], image)
            for order, i, j in self._labellings(one.deleted, other.deleted):
                self.merges += 1
                accept = partial(self._take, n + 1, i, j)
                complete(n + 1, select(n + 1, union, order), i, j, self.options, self.collector.floor, accept)

    def _labellings(self, first: int, second: int) -> Iterator[tuple[Sequence[int], int, int]]:
        """Where the new alternatives n - 1 and n go. With labels, each keeps its place in its parent."""
        n = self.n
        if not self.method.labelled:
            yield range(n + 1), n - 1, n
            return
        for (i, low), (gap, high) in (((first, n - 1), (second, n)), ((second, n), (first, n - 1))):
            if i <= gap and (self.places is None or (i, gap + 1) in self.places):
                yield [*range(i), low, *range(i, gap), high, *range(gap, n - 1)], i, gap + 1

    def _take(self, n: int, i: int, j: int, table: bytes) -> float:
        lattice = build(n, table)
        if (size := lattice.size()) >= self.collector.floor and _fits_a_row(n, table, size):
            self.collector.offer(lattice, i, j)
        return self.collector.floor


def _fits_a_row(n: int, table: bytes, size: int) -> bool:
    """A file has one rule to a triple, which may be too few for a domain that is not copious."""
    stored = table.translate(TABLE_TO_ROW).translate(ROW_TO_TABLE)
    return stored == table or build(n, stored).size() == size
