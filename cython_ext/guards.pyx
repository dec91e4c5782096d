"""Ending a branch of a complete search early, for abundance or for maximum width."""

cimport cython
from libcpp.algorithm cimport lower_bound

from itertools import chain, combinations, permutations

from .bits cimport has


@cython.final
cdef class AbundanceGuard:
    def __init__(self, Candidates candidates not None, int n, int k, int s):
        self.candidates, self.k, self.s = candidates, k, s
        # Above k = 5 it would cost more than it saves.
        subsets = list(combinations(range(n - 1), k - 1)) if 3 <= k <= 5 else []
        self.orders = [list(chain.from_iterable(permutations((*subset, n - 1)))) for subset in subsets]
        self.with_pair = [
            [index for index, subset in enumerate(subsets) if a in subset and b in subset]
            for a, b in combinations(range(n - 1), 2)
        ]
        self.showing.resize(len(subsets))

    cdef void forget(self) noexcept:
        """The candidates have changed. Most searches end early, so subsets are classified on demand."""
        cdef size_t subset
        for subset in range(self.showing.size()):
            self.showing[subset].clear()

    cdef bint allows(self, const uint64_t* members, int pair) except -1:
        """Whether these candidates are still abundant on the subsets with a pair and the new alternative."""
        cdef int words = self.candidates.words, subset, i, w, shown
        cdef const uint64_t* showing
        cdef uint64_t common
        for subset in self.with_pair[pair]:
            if self.showing[subset].empty():
                self.classify(subset)
            showing, shown = self.showing[subset].data(), 0
            for i in range(<int>self.showing[subset].size() // words):
                common = 0
                for w in range(words):
                    common |= members[w] & showing[i * words + w]
                shown += common != 0
            if shown < self.s:
                return False
        return True

    cdef int classify(self, int subset) except -1:
        cdef vector[uint64_t]* showing = &self.showing[subset]
        cdef int words = self.candidates.words, i, w
        cdef uint64_t occurs
        for i in range(<int>self.orders[subset].size() // self.k):
            occurs = 0
            for w in range(words):
                showing.push_back(self.candidates.ranking(&self.orders[subset][i * self.k], self.k, w))
                occurs |= showing.back()
            if not occurs:
                showing.resize(showing.size() - words)
        return 0


@cython.final
cdef class WidthGuard:
    def __init__(self, Candidates candidates not None):
        self.candidates = candidates

    cdef int load(self) except -1:
        cdef vector[uint64_t]* rankings = &self.candidates.rankings  # which ascend
        cdef uint64_t reverse
        cdef int i, j, place
        self.reverses.clear()
        for i in range(self.candidates.orders):
            reverse = 0
            for place in range(self.candidates.n - 1):
                reverse = reverse << 4 | rankings[0][i] >> 4 * place & 15
            j = lower_bound(rankings.begin(), rankings.end(), reverse) - rankings.begin()
            if i < j < self.candidates.orders and rankings[0][j] == reverse:
                self.reverses.push_back(pair[int, int](i, j))
        return 0

    cdef bint allows(self, const uint64_t* members) noexcept:
        """Whether these candidates hold an order and its reverse."""
        cdef int n = self.candidates.n, i, j, place
        for both in self.reverses:
            i, j = both.first, both.second
            one, other = members + i // 64 * n, members + j // 64 * n
            for place in range(n):
                if has(one[place], i % 64) & has(other[n - 1 - place], j % 64):
                    return True
        return False
