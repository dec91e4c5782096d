"""The pool that keeps the largest finds (see cdmpi.finds). Every child that is built comes here."""

from heapq import heappush, heapreplace

# Floating-point counts are off by less than 1e-11 of their value, so nothing is lost to rounding.
cdef double MARGIN = 1 - 1e-9


cdef class Pool:
    """The distinct finds that can still make a list. `least`, the size needed, only ever rises."""

    cdef readonly object quota, least
    cdef readonly double floor  # `least`, for comparing with floating-point counts
    cdef object best
    cdef Py_ssize_t keep, crowded
    cdef bint folded
    cdef dict found  # by code
    cdef list sizes  # a heap of the `keep` largest

    def __init__(self, quota, finds=()):
        self.quota, self.folded = quota, quota.folded
        self.keep = min(quota.keep or 0, 1 << 62)
        self.found, self.sizes, self.crowded = {}, [], 64
        self.best = self.least = 0
        self.require(quota.least)
        self.update(finds)

    def update(self, finds):
        for find in finds:
            self.offer(find)

    cpdef double offer(self, tuple find, int i=0, int j=0) except -1:
        """Take a find, and answer with the new `floor`."""
        if find[0] >= self.least:
            before = len(self.found)
            known = self.found.setdefault(find[1], find)
            if len(self.found) > before:
                self.count(find[0], 2 if self.folded and not find[6] else 1)
            elif find < known:
                self.found[find[1]] = find
        return self.floor

    cdef int require(self, size) except -1:
        if size > self.least:
            self.least, self.floor = size, min(size, 1e300) * MARGIN
        return 0

    cdef int count(self, size, int weight) except -1:
        if size > self.best:
            self.best, share = size, self.quota.share
            self.require(-(-size * share.numerator // share.denominator))
        if self.keep:
            for _ in range(weight):
                if len(self.sizes) < self.keep:
                    heappush(self.sizes, size)
                elif size > self.sizes[0]:
                    heapreplace(self.sizes, size)
            if len(self.sizes) == self.keep:
                self.require(self.sizes[0])
        if len(self.found) > self.crowded:
            self.found = {code: find for code, find in self.found.items() if find[0] >= self.least}
            self.crowded = len(self.found) * 3 // 2 + 64
        return 0

    def survivors(self):
        return [find for find in self.found.values() if find[0] >= self.least]

    def ranked(self):
        """Largest first, and ties by the fingerprints of their canonical forms."""
        return sorted(self.survivors(), key=rank)


def rank(tuple find):
    return -find[0], find[5], find[1]
