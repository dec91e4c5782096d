"""All maximal domains that add one alternative to a part of a given domain (docs/enumerate.md).

The candidates are the base's orders with the new alternative in each place, one bit each. An
*option* is a never condition on a triple with the new alternative, as the candidates that obey it.
"""

cimport cython
from libc.stdint cimport int64_t, uint8_t, uint64_t
from libcpp.vector cimport vector

from .bits cimport MAX_N, order_bit
from .lattice cimport Lattice, Step
from .pivot cimport Sink
from .triples cimport build, realised, triple_index


cdef extern from "popcount.h":
    ctypedef void (*count_common_t)(const uint64_t*, const uint64_t*, int, int, int64_t*) noexcept
    count_common_t choose_count_common()

cdef count_common_t count_common = choose_count_common()


@cython.final
cdef class Inserter:
    """Children have n alternatives and at least `least` orders, and go to the sink.

    `conditions` are the masks of orders that a triple may have, and `addable` maps a triple's
    orders to those that it could gain. A search stops after `budget` nodes; `share` is then about
    how much of it was done.
    """

    cdef int n, least, kinds, pairs, width, words  # `width` is the number of options, padded
    cdef bytes conditions, addable
    cdef Sink sink
    cdef object tick
    cdef bytearray table
    cdef vector[int] columns       # of the open triples, in the table
    cdef vector[uint64_t] options  # word w of option o is at w * width + o
    cdef vector[uint64_t] live     # the candidates left at each depth
    cdef vector[int64_t] counts    # at each depth: how many of them each option keeps, then their number
    cdef vector[int] tried         # options whose domains have all been found
    cdef long long budget
    cdef readonly long long nodes
    cdef readonly double share

    def __init__(self, int n, int least, bytes conditions, bytes addable, Sink sink not None, tick):
        self.n, self.least, self.sink, self.tick = n, least, sink, tick
        self.conditions, self.addable = conditions, addable
        self.kinds, self.pairs = len(conditions), (n - 1) * (n - 2) // 2
        self.width = (self.kinds * self.pairs + 8) // 8 * 8
        for a in range(n - 1):
            for b in range(a + 1, n - 1):
                self.columns.push_back(triple_index(n, a, b, n - 1))

    def extend(self, Lattice base not None, long long budget=1LL << 62):
        """The base has n - 1 alternatives, and is a Condorcet domain sorted as `build` leaves it."""
        cdef int place[MAX_N]
        cdef int column = 0, old = 0, a, b, c
        cdef bytes table = realised(base)
        self.table = bytearray(self.n * self.pairs // 3)
        for a in range(self.n - 1):
            for b in range(a + 1, self.n - 1):
                for c in range(b + 1, self.n - 1):
                    self.table[column] = table[old]
                    column, old = column + 1, old + 1
                column += 1
        self.words = (base.size() * self.n + 63) // 64
        self.options.assign(self.words * self.width, 0)
        self.live.assign(self.words * (self.pairs + 2), 0)
        self.counts.resize(self.width * (self.pairs + 2))
        self.add_candidates(base, base.bottom, 0, place, 0)
        self.tried.clear()
        self.budget, self.share = self.nodes + budget, 0
        self.explore(0, 1)

    cdef int add_candidates(self, Lattice base, int node, int depth, int* place, int made) except -1:
        """Walk the base's orders. Returns the number of candidates so far."""
        cdef int new = self.n - 1, at, a, b, kind, option, bit
        cdef const uint8_t* conditions = self.conditions
        cdef uint64_t* line
        cdef Step step
        if depth < new:
            for step in base.steps:
                if step.tail == node:
                    place[step.label] = depth
                    made = self.add_candidates(base, step.head, depth + 1, place, made)
            return made
        for at in range(self.n):
            line, option = &self.options[made // 64 * self.width], 0
            for a in range(new):
                for b in range(a + 1, new):
                    bit = ranking(a, b, new, place, at) if place[a] < place[b] else ranking(b, a, new, place, at)
                    for kind in range(self.kinds):
                        line[option] |= <uint64_t>(conditions[kind] >> bit & 1) << made % 64
                        option += 1
            line[self.width - 1] |= 1ULL << made % 64  # a last option that keeps everything
            self.live[made // 64] |= 1ULL << made % 64
            made += 1
        return made

    cdef int explore(self, int depth, double share) except -1:
        cdef uint64_t* live = &self.live[depth * self.words]
        cdef int64_t* counts = &self.counts[depth * self.width]
        cdef int ranked[9]
        cdef int pair, option, k, w, count = 0
        self.nodes += 1
        if self.nodes % 4096 == 0:
            self.tick()
        count_common(live, self.options.data(), self.words, self.width, counts)
        pair = self.choose(counts)
        if pair < 0 or pair == self.pairs:
            self.share += share
            return self.finish(live, counts) if pair >= 0 else 0
        for option in range(pair * self.kinds, (pair + 1) * self.kinds):
            if counts[option] >= self.least:
                k = count
                while k and counts[ranked[k - 1]] < counts[option]:
                    ranked[k] = ranked[k - 1]
                    k -= 1
                ranked[k] = option
                count += 1
        for k in range(count):
            if self.nodes < self.budget:
                for w in range(self.words):
                    live[self.words + w] = live[w] & self.options[w * self.width + ranked[k]]
                self.explore(depth + 1, share / count)
            self.tried.push_back(ranked[k])
        self.tried.resize(self.tried.size() - count)
        return 0

    cdef int choose(self, const int64_t* counts) noexcept:
        """The open triple with least room; `pairs` if every triple has a condition; -1 at a dead end."""
        cdef int64_t size = counts[self.width - 1], most, spare, room, tightest = 1LL << 62
        cdef int option, pair, kind, chosen = self.pairs
        for option in self.tried:
            if counts[option] == size:
                return -1
        for pair in range(self.pairs):
            most = room = 0
            for kind in range(self.kinds):
                spare = max(0, counts[pair * self.kinds + kind] - self.least + 1)
                most, room = max(most, spare), room + spare * spare
            if most == 0:
                return -1
            if most + self.least - 1 < size and room < tightest:
                chosen, tightest = pair, room
        return chosen

    cdef int finish(self, const uint64_t* live, const int64_t* counts) except -1:
        """The candidates left are a Condorcet domain. Pass it on if no order can be added."""
        cdef int64_t size = counts[self.width - 1]
        cdef int w, pair, option
        cdef uint64_t fits, allowed
        cdef Lattice child
        for w in range(self.words):  # most fail here, among the candidates
            fits = ~live[w]
            for pair in range(self.pairs):
                allowed = 0
                for option in range(pair * self.kinds, (pair + 1) * self.kinds):
                    allowed |= self.options[w * self.width + option] & -<uint64_t>(counts[option] == size)
                fits &= allowed
                if not fits:
                    break
            if fits:
                return 0
        for option in range(self.pairs * self.kinds):
            if counts[option] == size:
                self.table[self.columns[option // self.kinds]] = self.conditions[option % self.kinds]
        child = build(self.n, bytes(self.table))
        if build(self.n, realised(child).translate(self.addable)).estimate() == size:
            self.sink.take(child, size)
        return 0


cdef inline int ranking(int a, int b, int new, const int* place, int at) noexcept nogil:
    """The order of {a, b, new}, where a is before b and `new` has `at` others before it."""
    if at <= place[a]:
        return order_bit(new, a, b)
    return order_bit(a, new, b) if at <= place[b] else order_bit(a, b, new)
