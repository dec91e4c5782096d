"""Bit sets over the ways to insert one alternative into the orders of a domain."""

from itertools import chain, combinations, permutations

from .bits cimport MAX_N
from .lattice cimport Step


cdef extern from "popcount.h":
    ctypedef void (*count_common_t)(const uint64_t*, const uint64_t*, int, int, int64_t*) noexcept
    count_common_t choose_count_common()

cdef count_common_t count_common = choose_count_common()

cdef enum:
    MOST_ORDERS = 120  # the guard stops at k = 5; above, it would cost more than it saves


cdef inline void set_run(uint64_t* members, int start, int length) noexcept nogil:
    cdef uint64_t run = (1ULL << length) - 1
    members[start >> 6] |= run << (start & 63)
    if (start & 63) + length > 64:
        members[(start >> 6) + 1] |= run >> (64 - (start & 63))


cdef class Family:
    cdef int reset(self, int size, int words) except -1:
        self.size, self.width, self.words = size, (size + 7) // 8 * 8, words
        self.masks.assign(self.width * words, 0)
        return 0

    cdef void count_common(self, const uint64_t* members, int64_t* counts) noexcept:
        count_common(members, self.masks.data(), self.words, self.width, counts)


cdef class Candidates:
    cdef int load(self, Lattice base) except -1:
        cdef int place[MAX_N]
        self.n = base.n + 1
        self.words = (base.size() * self.n + 63) // 64
        self.everything.assign(self.words, 0)
        self.before.assign(self.n * self.n * self.words, 0)
        self.add(base, base.bottom, 0, place, 0)
        return 0

    cdef int add(self, Lattice base, int node, int depth, int* place, int made) except -1:
        """Walk the base's orders; each gives n candidates. Returns the number made so far."""
        cdef int n = self.n, new = n - 1, a, b
        cdef Step step
        if depth < new:
            for step in base.steps:
                if step.tail == node:
                    place[step.label] = depth
                    made = self.add(base, step.head, depth + 1, place, made)
            return made
        set_run(self.everything.data(), made, n)
        for a in range(new):
            set_run(&self.before[(new * n + a) * self.words], made, place[a] + 1)
            set_run(&self.before[(a * n + new) * self.words], made + place[a] + 1, new - place[a])
            for b in range(a):
                set_run(&self.before[(a * n + b if place[a] < place[b] else b * n + a) * self.words], made, n)
        return made + n

    cdef uint64_t ranking(self, const int* order, int length, int w) noexcept:
        """Word w of the candidates that rank some alternatives in this order."""
        cdef uint64_t members = ~0ULL
        cdef int t
        for t in range(length - 1):
            members &= self.before[(order[t] * self.n + order[t + 1]) * self.words + w]
        return members


cdef class AbundanceGuard:
    def __init__(self, Candidates candidates not None, int n, int k, int s):
        self.candidates, self.k, self.s = candidates, k, s
        subsets = list(combinations(range(n - 1), k - 1)) if 3 <= k <= 5 else []
        self.orders = [list(chain.from_iterable(permutations((*subset, n - 1)))) for subset in subsets]
        self.with_pair = [
            [index for index, subset in enumerate(subsets) if a in subset and b in subset]
            for a, b in combinations(range(n - 1), 2)
        ]
        self.families = [Family() for _ in subsets]

    cdef void forget(self) noexcept:
        """The candidates have changed. Most searches end early, so subsets are classified on demand."""
        self.is_current.assign(self.orders.size(), False)

    cdef bint allows(self, const uint64_t* members, int pair) except -1:
        """Whether these candidates are still abundant on the subsets with a pair and the new alternative."""
        cdef int64_t counts[MOST_ORDERS]
        cdef Family family
        cdef int subset, i, shown
        for subset in self.with_pair[pair]:
            if not self.is_current[subset]:
                self.classify(subset)
            family, shown = self.families[subset], 0
            family.count_common(members, counts)
            for i in range(family.size):
                shown += counts[i] > 0
            if shown < self.s:
                return False
        return True

    cdef int classify(self, int subset) except -1:
        cdef const int* occurring[MOST_ORDERS]
        cdef Family family = self.families[subset]
        cdef int words = self.candidates.words, count = 0, i, w
        for i in range(<int>self.orders[subset].size() // self.k):
            occurring[count] = &self.orders[subset][i * self.k]
            for w in range(words):
                if self.candidates.ranking(occurring[count], self.k, w):
                    count += 1
                    break
        family.reset(count, words)
        for i in range(count):
            for w in range(words):
                family.masks[w * family.width + i] = self.candidates.ranking(occurring[i], self.k, w)
        self.is_current[subset] = True
        return 0
