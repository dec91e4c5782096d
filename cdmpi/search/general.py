"""Scan, merge and restrict for any domains and rules, by backtracking.

It has the methods of the compiled Merger, and shares none of that one's assumptions.
"""

from collections.abc import Iterator
from hashlib import blake2b

import numpy as np
from numpy.typing import NDArray

from .._kernels.backtrack import Backtracker
from .._kernels.canonical import Form
from .._kernels.collector import Collector
from .._kernels.groups import IS_COLUMN, IS_ROW, MARK_BITS, OPENS_TILE
from .._kernels.lattice import Lattice
from .._kernels.layout import Layout
from .._kernels.merged import Entry
from .._kernels.triples import build, select
from ..engine.level import Packed
from ..engine.team import Indices
from ..model.rules import ROW_TO_TABLE, TABLE_TO_ROW, masks_of
from ..storage.results import How
from .method import Method


class GeneralMerger:
    def __init__(self, method: Method, layout: Layout, collector: Collector) -> None:
        self.method, self.layout, self.n, self.collector = method, layout, layout.n, collector
        self.backtracker = Backtracker(
            self.n, masks_of(method.options), method.labelled, method.places(self.n), _fits_a_row, collector
        )
        self.overlaps: dict[bytes, Lattice] = {}  # of the tile, by code or by labelled table

    @property
    def merges(self) -> int:
        return self.backtracker.merges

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
                lattice = build(self.n - 1, rest := select(self.n, table, self._without(x)))
                if lattice.size() >= self.collector.floor and _fits_a_row(rest, lattice):
                    self.collector.offer(lattice, 0, 1)

    def merge(self, parents: Packed, words: Indices) -> None:
        rows: list[Entry] = []
        for (ident, table), word in zip(self._open(parents), words.tolist(), strict=True):
            if word & OPENS_TILE:
                rows.clear()
                self.overlaps.clear()
            entry = self._lay(ident, table, (word >> MARK_BITS) % self.n)
            if word & IS_ROW:
                rows.append(entry)
            if word & IS_COLUMN:
                self.backtracker.merge(rows, entry)

    def _lay(self, parent: int, shown: bytes, x: int) -> Entry:
        """Entries with equal overlaps get the same lattice."""
        n, rest = self.n, self._without(x)
        table = select(n, shown, [*rest, x])
        overlap = select(n, table, range(n - 1))
        if self.method.labelled:
            if overlap not in self.overlaps:
                self.overlaps[overlap] = build(n - 1, overlap)
            return Entry(parent, x, self.overlaps[overlap], [table])
        form = Form(build(n - 1, overlap))
        if form.code not in self.overlaps:
            self.overlaps[form.code] = Lattice.from_code(n - 1, form.code)
        orbit, seen = [table], {table}
        for known in orbit:
            for generator in form.generators:
                if (image := select(n, known, [*generator, n - 1])) not in seen:
                    seen.add(image)
                    orbit.append(image)
        order = [*sorted(range(n - 1), key=form.labels.__getitem__), n - 1]
        return Entry(parent, x, self.overlaps[form.code], [select(n, image, order) for image in orbit])


def _fits_a_row(table: bytes, lattice: Lattice) -> bool:
    """A file has one rule to a triple, which may be too few for a domain that is not copious."""
    stored = table.translate(TABLE_TO_ROW).translate(ROW_TO_TABLE)
    return stored == table or build(lattice.n, stored).size() == lattice.size()
