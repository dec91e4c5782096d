"""Grouping entries by their overlaps, and cutting the groups' pairs into tiles.

An *entry* is a parent and an alternative to delete from it, numbered `row * n + alternative`.
Equal keys only suggest equal overlaps: whoever merges a tile compares the overlaps themselves.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.int64]

ENTRY_COST = 6  # laying one entry on its overlap costs about as much as this many merges


@dataclass(frozen=True)
class Tiles:
    """Each tile pairs a run of entries, its rows, with a later run; a diagonal one, also among themselves."""

    entries: Indices  # by group, and in each group the fresh ones first
    runs: Indices  # a line per tile: first row, rows, first column, columns, is diagonal

    def pairs(self) -> Indices:
        _, rows, _, columns, diagonal = self.runs.T
        pairs: Indices = rows * columns + diagonal * (rows * (rows - 1) // 2)
        return pairs

    def costs(self) -> Indices:
        return self.pairs() + ENTRY_COST * (self.runs[:, 1] + self.runs[:, 3])

    def pack(self, start: int, stop: int) -> tuple[Indices, Indices]:
        """Some tiles' entries end to end, and for each: rows, first entry to pair with, entries."""
        runs = self.runs[start:stop]
        firsts, lengths = runs[:, [0, 2]].ravel(), runs[:, [1, 3]].ravel()
        places = np.repeat(firsts - (np.cumsum(lengths) - lengths), lengths) + np.arange(lengths.sum())
        shapes = np.stack([runs[:, 1], runs[:, 1] * (1 - runs[:, 4]), runs[:, 1] + runs[:, 3]], axis=1)
        return self.entries[places], shapes


def tile(keys: NDArray[np.uint64], fresh: NDArray[np.bool_], side: int) -> Tiles:
    """Tile every pair of entries with one key and a fresh parent, the largest parents' groups first.

    `keys` has a line per parent. Key 0 leaves an entry out; an odd key pairs it with itself too.
    """
    n = keys.shape[1]
    rows = np.argsort(~fresh, kind="stable")
    flat = keys[rows].ravel()
    used = np.flatnonzero(flat).astype(np.uint64)
    # One plain sort of (key, place) words is many times faster than a stable argsort.
    bits = np.uint64(len(flat).bit_length())
    words = np.sort(flat[used] >> bits << bits | used)
    short_keys = words >> bits
    places = (words - (short_keys << bits)).astype(np.int64)
    if not len(places):
        return Tiles(places, np.zeros((0, 5), np.int64))
    starts = np.flatnonzero(np.concatenate([[True], short_keys[1:] != short_keys[:-1]]))
    sizes = np.diff(starts, append=len(places))
    new = np.add.reduceat(places < np.count_nonzero(fresh) * n, starts, dtype=np.int64)
    needed = (new > 0) & ((sizes > 1) | (flat[places[starts]] & np.uint64(1) > 0))
    starts, sizes, new = starts[needed], sizes[needed], new[needed]

    whole = np.stack([starts, new, starts + new, sizes - new, np.ones_like(new)], axis=1)
    large = sizes > side
    cut = [_cut(start, count, count + old, side) for start, count, _, old, _ in whole[large].tolist()]
    runs = np.concatenate([whole[~large], *cut])
    entries = rows[places // n] * n + places % n
    runner_up = np.where(runs[:, 4] & (runs[:, 1] > 1), runs[:, 0] + 1, runs[:, 2] - (runs[:, 3] == 0))
    return Tiles(entries, runs[np.argsort(entries[runs[:, 0]] + entries[runner_up], kind="stable")])


def _cut(start: int, new: int, size: int, side: int) -> Indices:
    runs = []
    for row in range(0, new, side):
        rows = min(side, new - row)
        runs.append((start + row, rows, start + row + rows, min(side, size - row) - rows, 1))
        for column in range(row + side, size, side):
            runs.append((start + row, rows, start + column, min(side, size - column), 0))
    return np.array(runs, np.int64)
