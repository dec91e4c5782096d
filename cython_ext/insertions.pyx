"""All maximal domains that add one alternative to a part of a given domain (docs/enumerate.md).

An *option* is a never condition on a triple with the new alternative, as the set of candidates
that obey it. The search gives each such triple an option in turn.
"""

cimport cython
from libc.stdint cimport int64_t, uint8_t, uint64_t
from libcpp.vector cimport vector

from .candidates cimport AbundanceGuard, Candidates, Family
from .lattice cimport Lattice
from .pivot cimport Sink
from .triples cimport build, realised, triple_index


@cython.final
cdef class Inserter:
    """Children have n alternatives and at least `least` orders, and go to the sink.

    `conditions` are the masks of orders that a triple may have, and `addable` maps a triple's
    orders to those that it could gain. `abundant` only prunes: the sink must still test it.
    """

    cdef int n, least, kinds, pairs
    cdef bytes conditions, addable
    cdef Sink sink
    cdef object tick
    cdef Candidates candidates
    cdef AbundanceGuard guard
    cdef Family options          # `kinds` for each pair of the base; a last one keeps everything
    cdef bytearray table
    cdef vector[int] columns     # of the open triples, in the table
    cdef vector[uint64_t] live   # the candidates left at each depth
    cdef vector[int64_t] counts  # at each depth: how many of them each option keeps
    cdef vector[int] tried       # options whose domains have all been found
    cdef long long budget
    cdef readonly long long nodes
    cdef readonly double share

    def __init__(self, int n, int least, bytes conditions, bytes addable, abundant, Sink sink not None, tick):
        self.n, self.least, self.sink, self.tick = n, least, sink, tick
        self.conditions, self.addable = conditions, addable
        self.kinds, self.pairs = len(conditions), (n - 1) * (n - 2) // 2
        self.candidates, self.options = Candidates(), Family()
        self.guard = AbundanceGuard(self.candidates, n, *(abundant or (0, 0)))
        for a in range(n - 1):
            for b in range(a + 1, n - 1):
                self.columns.push_back(triple_index(n, a, b, n - 1))

    def extend(self, Lattice base not None, long long budget=1LL << 62):
        """Search above a full Condorcet domain with n - 1 alternatives.

        The search gives up after `budget` nodes; `share` then says about how much of it was done.
        """
        cdef const uint8_t* old
        cdef bytes table = realised(base)
        cdef int column, pair = 0
        old, self.table = table, bytearray(len(table) + self.pairs)
        for column in range(len(self.table)):
            if column == self.columns[pair]:
                pair += 1
            else:
                self.table[column] = old[column - pair]
        self.candidates.load(base)
        self.guard.forget()
        self.list_options()
        self.live = self.candidates.everything
        self.live.resize(self.options.words * (self.pairs + 2))
        self.counts.resize(self.options.width * (self.pairs + 2))
        self.budget, self.share = self.nodes + budget, 0
        self.explore(0, -1, 1)

    cdef int list_options(self) except -1:
        cdef const uint8_t* conditions = self.conditions
        cdef int[6][3] orders
        cdef uint64_t* line
        cdef uint64_t ranked
        cdef int new = self.n - 1, w, a, b, bit, kind
        self.options.reset(self.kinds * self.pairs + 1, self.candidates.words)
        for w in range(self.options.words):
            line = &self.options.masks[w * self.options.width]
            for a in range(new):
                for b in range(a + 1, new):
                    orders = [[a, b, new], [a, new, b], [b, a, new], [b, new, a], [new, a, b], [new, b, a]]
                    for bit in range(6):
                        ranked = self.candidates.ranking(orders[bit], 3, w)
                        for kind in range(self.kinds):
                            line[kind] |= ranked & -<uint64_t>(conditions[kind] >> bit & 1)
                    line += self.kinds
            line[0] = self.candidates.everything[w]
        return 0

    cdef int explore(self, int depth, int last_pair, double share) except -1:
        cdef int words = self.options.words, pair, option, k, w, count = 0
        cdef uint64_t* live = &self.live[depth * words]
        cdef int64_t* counts = &self.counts[depth * self.options.width]
        cdef int ranked[9]
        self.nodes += 1
        if self.nodes % 4096 == 0:
            self.tick()
        self.options.count_common(live, counts)
        pair = self.choose(counts)
        if pair >= 0 and depth and not self.guard.allows(live, last_pair):
            pair = -1
        if pair < 0 or pair == self.pairs:
            self.share += share
            return self.finish(live, counts) if pair >= 0 else 0
        for option in range(pair * self.kinds, (pair + 1) * self.kinds):  # the roomiest first
            if counts[option] >= self.least:
                k = count
                while k and counts[ranked[k - 1]] < counts[option]:
                    ranked[k] = ranked[k - 1]
                    k -= 1
                ranked[k] = option
                count += 1
        for k in range(count):
            if self.nodes < self.budget:
                for w in range(words):
                    live[words + w] = live[w] & self.options.masks[w * self.options.width + ranked[k]]
                self.explore(depth + 1, pair, share / count)
            self.tried.push_back(ranked[k])
        self.tried.resize(self.tried.size() - count)
        return 0

    cdef int choose(self, const int64_t* counts) noexcept:
        """The open triple with least room; `pairs` if every triple has a condition; -1 at a dead end."""
        cdef int64_t size = counts[self.options.size - 1], most, spare, room, tightest = 1LL << 62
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
        cdef int64_t size = counts[self.options.size - 1]
        cdef const uint64_t* line
        cdef uint64_t fits, allowed
        cdef int w, pair, option
        cdef Lattice child
        for w in range(self.options.words):  # most fail here, among the candidates
            fits, line = ~live[w], &self.options.masks[w * self.options.width]
            for pair in range(self.pairs):
                allowed = 0
                for option in range(pair * self.kinds, (pair + 1) * self.kinds):
                    allowed |= line[option] & -<uint64_t>(counts[option] == size)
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
