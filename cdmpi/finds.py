"""Domains as the searches hold them, and the pool that keeps the largest."""

import heapq
from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum
from fractions import Fraction
from math import ceil

import numpy as np

# A find is a plain tuple, because the kernels make millions. Of two finds of one domain the lesser
# tuple is kept, which makes the choice independent of the order in which they arrive.
Find = tuple[int, bytes, int, bytes, bytes, int, bytes]
SIZE = 0
CODE = 1  # the canonical form; in a folded list, of the lead of the domain and its dual
BORN = 2  # the pass over the levels that found it
LABELS = 3  # the name to show for each canonical label, or empty to show it as it is
ORIGINS = 4  # one ORIGIN record; in a folded list a second, for the dual
IDENT = 5  # a fingerprint of the canonical form
DUAL_LABELS = 6  # empty unless the domain is self-dual

ORIGIN = np.dtype([("how", "u1"), ("parents", "=u8", 2), ("deleted", "u1", 2)])

# Floating-point counts are off by less than 1e-11 of their value, so nothing is lost to rounding.
MARGIN = 1 - 1e-9


def _floor(least: int) -> float:
    return min(least, 10**300) * MARGIN


class How(IntEnum):
    START = 0
    MERGE = 1
    RESTRICTION = 2
    EXCURSION = 3
    ENUMERATION = 4


def origin(how: How, parents: tuple[int, int] = (0, 0), deleted: tuple[int, int] = (0, 0)) -> bytes:
    return np.array((how, parents, deleted), ORIGIN).tobytes()


@dataclass(frozen=True)
class Quota:
    """Which domains a list keeps: the `keep` largest and their ties, if they are large enough."""

    keep: int | None = None
    least: int = 1
    share: Fraction = Fraction(0)  # of the largest size found
    folded: bool = False  # does a find stand for its dual too?

    def weight(self, find: Find) -> int:
        return 2 if self.folded and not find[6] else 1


class Pool:
    """The distinct finds that can still make the list. `least` only ever rises."""

    def __init__(self, quota: Quota, finds: Iterable[Find] = ()) -> None:
        self.quota = quota
        self.least = quota.least
        self.floor = _floor(self.least)
        self.best = 0
        self._found: dict[bytes, Find] = {}
        self._sizes: list[int] = []  # a heap of the `keep` largest
        self._crowded = 64
        self.update(finds)

    def update(self, finds: Iterable[Find]) -> None:
        for find in finds:
            self.offer(find)

    def offer(self, find: Find, _i: int = 0, _j: int = 0) -> float:
        """Take a find, and answer with the floating-point size below which none is wanted."""
        if find[0] >= self.least:
            known = self._found.setdefault(find[1], find)
            if known is find:
                self._count(find)
            elif find < known:
                self._found[find[1]] = find
        return self.floor

    def _count(self, find: Find) -> None:
        size, keep, least = find[0], self.quota.keep, self.least
        if size > self.best:
            self.best = size
            least = max(least, ceil(size * self.quota.share))
        if keep is not None:
            for _ in range(self.quota.weight(find)):
                if len(self._sizes) < keep:
                    heapq.heappush(self._sizes, size)
                else:
                    heapq.heappushpop(self._sizes, size)
            if len(self._sizes) == keep:
                least = max(least, self._sizes[0])
        self.least, self.floor = least, _floor(least)
        if len(self._found) > self._crowded:
            self._found = {kept[1]: kept for kept in self.survivors()}
            self._crowded = len(self._found) * 3 // 2 + 64

    def raised_quota(self) -> Quota:
        """The quota for a pool that will be poured into this one."""
        return Quota(self.quota.keep, self.least, self.quota.share, self.quota.folded)

    def survivors(self) -> list[Find]:
        return [find for find in self._found.values() if find[0] >= self.least]

    def ranked(self) -> list[Find]:
        """Largest first, and ties by the fingerprints of their canonical forms."""
        return sorted(self.survivors(), key=lambda find: (-find[0], find[5], find[1]))
