"""Scan, merge and restrict for any domains and rules, by backtracking on tables.

It has the methods of the compiled Merger, and shares none of that one's assumptions.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from hashlib import blake2b

import numpy as np
from numpy.typing import NDArray

from .._kernels.backtrack import complete
from .._kernels.canonical import Form
from .._kernels.triples import build, glue, select
from ..engine.launch import Tick
from ..model.finds import IDENT, Find, How, origin
from ..model.rules import ROW_TO_TABLE, TABLE_TO_ROW, masks_of
from .method import Method, shown_table


@dataclass(frozen=True)
class Entry:
    parent: int  # its fingerprint
    deleted: int
    overlap: bytes
    images: list[bytes]  # the parent's table with the overlap first and the deleted alternative last


class GeneralMerger:
    def __init__(
        self, method: Method, n: int, offer: Callable[[Find, int, int], float], floor: float, born: int
    ) -> None:
        self.method, self.n, self.offer, self.floor, self.born = method, n, offer, floor, born
        self.options = masks_of(method.options)
        self.places = method.places(n)
        self.merges = 0

    def _without(self, x: int) -> list[int]:
        return [y for y in range(self.n) if y != x]

    def scan(self, parent: Find, keys: NDArray[np.uint64], wanted: NDArray[np.uint8], fresh: bool) -> None:
        table = shown_table(self.n, parent)
        for x in range(self.n):
            if wanted[x]:
                overlap = select(self.n, table, self._without(x))
                name = overlap if self.method.labelled else Form(build(self.n - 1, overlap)).code
                keys[x] = int.from_bytes(blake2b(name, digest_size=8).digest()) | 1

    def restrict(self, parent: Find) -> None:
        table = shown_table(self.n, parent)
        for x in range(self.n):
            source = origin(How.RESTRICTION, (parent[IDENT], 0), (x + 1, 0))
            self._take(self.n - 1, source, 0, 1, select(self.n, table, self._without(x)))

    def merge(
        self, parents: dict[int, Find], entries: NDArray[np.int64], tiles: NDArray[np.int64], tick: Tick
    ) -> None:
        at = 0
        for rows, first_column, count in tiles.tolist():
            laid = [self._lay(parents[e // self.n], e % self.n) for e in entries[at : at + count].tolist()]
            at += count
            for row, one in enumerate(laid[:rows]):
                for other in laid[max(row, first_column) :]:
                    if one.overlap == other.overlap:
                        self._merge_pair(one, other)
                    tick()

    def _lay(self, parent: Find, x: int) -> Entry:
        n, rest = self.n, self._without(x)
        table = select(n, shown_table(n, parent), [*rest, x])
        overlap = select(n, table, range(n - 1))
        if self.method.labelled:
            return Entry(parent[IDENT], x, overlap, [table])
        form = Form(build(n - 1, overlap))
        orbit = [table]
        for known in orbit:
            moved = (select(n, known, [*generator, n - 1]) for generator in form.generators)
            orbit.extend([image for image in dict.fromkeys(moved) if image not in orbit])
        order = [*sorted(range(n - 1), key=form.labels.__getitem__), n - 1]
        return Entry(parent[IDENT], x, form.code, [select(n, image, order) for image in orbit])

    def _merge_pair(self, one: Entry, other: Entry) -> None:
        n = self.n
        source = origin(How.MERGE, (one.parent, other.parent), (one.deleted + 1, other.deleted + 1))
        for image in other.images:
            union = glue(n, one.images[0], image)
            for order, i, j in self._labellings(one.deleted, other.deleted):
                self.merges += 1
                accept = partial(self._take, n + 1, source, i, j)
                complete(n + 1, select(n + 1, union, order), i, j, self.options, self.floor, accept)

    def _labellings(self, first: int, second: int) -> Iterator[tuple[Sequence[int], int, int]]:
        """Where the new alternatives n - 1 and n go. With labels, each keeps its place in its parent."""
        n = self.n
        if not self.method.labelled:
            yield range(n + 1), n - 1, n
            return
        for (i, low), (gap, high) in (((first, n - 1), (second, n)), ((second, n), (first, n - 1))):
            if i <= gap and (self.places is None or (i, gap + 1) in self.places):
                yield [*range(i), low, *range(i, gap), high, *range(gap, n - 1)], i, gap + 1

    def _take(self, n: int, source: bytes, i: int, j: int, table: bytes) -> float:
        lattice = build(n, table)
        if (size := lattice.size()) >= self.floor and _fits_a_row(n, table, size):
            form = Form(lattice)
            find = find_of(size, form, self.born, source, self.method.labelled)
            self.floor = self.offer(find, form.labels[i], form.labels[j])
        return self.floor


def _fits_a_row(n: int, table: bytes, size: int) -> bool:
    """A file has one rule to a triple, which may be too few for a domain that is not copious."""
    stored = table.translate(TABLE_TO_ROW).translate(ROW_TO_TABLE)
    return stored == table or build(n, stored).size() == size


def find_of(size: int, form: Form, born: int, source: bytes, keep_labels: bool) -> Find:
    labels = bytes(sorted(range(len(form.labels)), key=form.labels.__getitem__)) if keep_labels else b""
    return size, form.code, born, labels, source, form.ident, form.dual_labels
