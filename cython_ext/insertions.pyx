"""All maximal domains that add one alternative to a part of a given domain (docs/enumerate.md).

The search gives a never condition to each triple (a, b, new) in turn. Its whole state is the set of
the candidates that are left, called `live`.
"""

cimport cython
from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.string cimport memcpy
from libcpp.vector cimport vector

from itertools import combinations

from .bits cimport least as lowest
from .candidates cimport Candidates, is_within
from .census cimport BANNED, MOST_TRIPLES, Block, Census, Comparisons, Counter, choose_counter
from .guards cimport AbundanceGuard, WidthGuard
from .lattice cimport Lattice
from .pivot cimport Sink
from .triples cimport build, realised, triple_index


cdef enum:
    ANY_ORDER = 63


cdef struct Condition:
    int triple
    int banned  # a mask of its orders


cdef inline int banned_by(int kind) noexcept:
    return 1 << BANNED[kind][0] | 1 << BANNED[kind][1]


@cython.final
cdef class Inserter:
    """Children have n alternatives, at least `least` orders, and keep `least_kept` of the base's.

    `conditions` are the masks of the six peak-pit conditions or of all nine, and `addable` maps a triple's
    orders to those that it could gain. `abundant` only prunes: the sink must still test it.
    `most_lanes` lets a test run the code of narrower processors.
    """

    cdef int n, words
    cdef bytes addable
    cdef uint8_t gainable[64]   # the same; 0 if those orders obey no condition
    cdef uint8_t allowed[512]   # by some of a set of conditions
    cdef vector[int] base_columns  # of the base's triples, in a child's table
    cdef Sink sink
    cdef object tick
    cdef Lattice base, child
    cdef bytes base_table       # of the orders that the base's triples could gain; None until needed
    cdef Candidates candidates
    cdef AbundanceGuard abundance
    cdef WidthGuard width  # or None

    cdef Counter counter
    cdef vector[Comparisons] comparisons  # for each triple
    cdef Census census
    cdef vector[uint64_t] live    # at each depth
    cdef vector[Condition] tried  # those whose domains have all been found
    cdef long long budget
    cdef readonly long long nodes
    cdef readonly double share

    def __init__(
        self, int n, int least, int least_kept, bytes conditions, bytes addable, abundant, bint maximum_width,
        Sink sink not None, tick, int most_lanes=8,
    ):
        cdef int kind, chosen
        counted = bytes([ANY_ORDER ^ banned_by(kind) for kind in range(9)])
        if conditions not in (counted, counted[:6]):
            raise ValueError("not the conditions that the census counts")
        self.n, self.sink, self.tick, self.addable = n, sink, tick, addable
        memcpy(self.gainable, <const char*>addable, 64)
        for chosen in range(1, 512):
            self.allowed[chosen] = self.allowed[chosen & chosen - 1] | ANY_ORDER ^ banned_by(lowest(chosen))
        pairs = list(combinations(range(n - 1), 2))
        self.base_columns = [triple_index(n, a, b, c) for a, b, c in combinations(range(n - 1), 3)]
        self.candidates, self.child = Candidates(), Lattice()
        self.abundance = AbundanceGuard(self.candidates, n, *(abundant or (0, 0)))
        self.width = WidthGuard(self.candidates) if maximum_width else None
        self.counter = choose_counter(most_lanes)
        self.census.places, self.census.triples, self.census.kinds = n, len(pairs), len(conditions)
        self.census.least, self.census.least_orders = least, least_kept
        for t in range(MOST_TRIPLES):
            self.census.a[t], self.census.b[t] = pairs[min(t, len(pairs) - 1)]
        self.comparisons.resize(len(pairs))

    def extend(self, Lattice base not None, long long budget=1LL << 62):
        """Search above a domain with n - 1 alternatives that is maximal in the class.

        The search gives up after `budget` nodes; `share` then says about how much of it was done.
        """
        self.base, self.base_table = base, None
        self.candidates.load(base)
        self.abundance.forget()
        if self.width is not None:
            self.width.load()
        self.words = (self.candidates.words + 7) // 8 * 8
        self.prepare_census()
        self.live = self.candidates.everything
        self.live.resize(self.words * (self.census.triples + 2))
        self.budget, self.share = self.nodes + budget, 0
        self.explore(self.live.data(), -1, 1)

    cdef int prepare_census(self) except -1:
        cdef Candidates candidates = self.candidates
        cdef int n = self.n, k, t, x, place, a, b
        cdef Block* block
        self.census.blocks.resize(candidates.blocks)
        for k in range(candidates.blocks):
            block = &self.census.blocks[k]
            for x in range(n - 1):
                for place in range(n):
                    block.at[place].of[x] = candidates.at[x * candidates.words + k * n + place]
            for t in range((self.census.triples + 7) // 8 * 8):
                block.ab[t] = candidates.above(self.census.a[t], self.census.b[t])[k * n]
        for t in range(self.census.triples):
            a, b = self.census.a[t], self.census.b[t]
            self.comparisons[t] = Comparisons(
                candidates.above(a, b), candidates.above(n - 1, a), candidates.above(n - 1, b)
            )
        return 0

    cdef inline void select(self, const uint64_t* live, uint64_t* into, int t, int allowed) noexcept:
        """The candidates that show one of the allowed orders on a triple."""
        self.counter.select(live, into, self.words, self.comparisons[t], allowed)

    cdef bint narrow(self, uint64_t* live) noexcept:
        """Drop the candidates that obey no possible condition on some triple. False at a dead end."""
        cdef bint has_shrunk = True
        cdef int t, allowed
        cdef Condition known
        while has_shrunk:
            if not self.counter.take(self.census, live):
                return False
            for known in self.tried:
                if not self.census.shown[known.triple] & known.banned:
                    return False
            has_shrunk = False
            for t in range(self.census.triples):
                allowed = self.allowed[self.census.possible[t]]
                if self.census.shown[t] & ~allowed:
                    self.select(live, live, t, allowed)
                    has_shrunk = True
        return True

    cdef bint may_qualify(self, const uint64_t* live, int last_triple) except -1:
        if self.width is not None and not self.width.allows(live):
            return False
        return last_triple < 0 or not self.abundance.k or self.abundance.allows(live, last_triple)

    cdef int explore(self, uint64_t* live, int last_triple, double share) except -1:
        cdef int ranked[9]
        cdef int t, branches, k
        self.nodes += 1
        if self.nodes % 4096 == 0:
            self.tick()
        if not self.narrow(live) or not self.may_qualify(live, last_triple):
            self.share += share
            return 0
        t = self.tightest()
        if t < 0:
            self.share += share
            return self.finish(live)
        branches = self.rank(t, ranked)
        for k in range(branches):
            if self.nodes < self.budget:
                self.select(live, live + self.words, t, ANY_ORDER ^ ranked[k])
                self.explore(live + self.words, t, share / branches)
            self.tried.push_back(Condition(t, ranked[k]))
        self.tried.resize(self.tried.size() - branches)
        return 0

    cdef int tightest(self) noexcept:
        """Of the triples that obey no condition yet, the one with least room; -1 if there is none."""
        cdef uint64_t best = ~0ULL
        cdef int64_t is_obeyed
        cdef int t
        for t in range(self.census.triples):
            is_obeyed = self.gainable[self.census.shown[t]] != 0
            best = min(best, <uint64_t>(self.census.room[t] << 8 | t | -is_obeyed))
        return -1 if best == ~0ULL else best & 255

    cdef int rank(self, int t, int* ranked) noexcept:
        """List what each possible condition on a triple bans, the mildest first. Returns their number."""
        cdef int possible = self.census.possible[t], length = 0, kind, k, j, place
        cdef int keys[9]
        while possible:
            kind = lowest(possible)
            possible &= possible - 1
            keys[length] = (
                self.census.showing[BANNED[kind][0]][t] + self.census.showing[BANNED[kind][1]][t]
            ) << 6 | banned_by(kind)
            length += 1
        for k in range(length):
            place = 0
            for j in range(length):
                place += keys[j] < keys[k]
            ranked[place] = keys[k] & ANY_ORDER
        return length

    cdef int finish(self, uint64_t* live) except -1:
        """The candidates left are a Condorcet domain. Pass it on if no order can be added."""
        cdef uint64_t* fitting = live + self.words
        cdef int t, size = self.census.size
        memcpy(fitting, self.candidates.everything.data(), 8 * self.candidates.words)
        for t in range(self.census.triples):
            self.select(fitting, fitting, t, self.gainable[self.census.shown[t]])
        if not is_within(fitting, live, self.words):  # most fail here, among the candidates
            return 0
        self.candidates.lattice_of(live, self.child)
        if self.census.orders == self.candidates.orders or not self.gains_outside_base(size):
            self.sink.take(self.child, size)
        return 0

    cdef bint gains_outside_base(self, int size) except -1:
        """Whether the child can gain an order that is no candidate."""
        cdef bytes table = realised(self.child).translate(self.addable)
        cdef const uint8_t* gainable = table
        cdef int t
        if self.base_table is None:
            self.base_table = realised(self.base).translate(self.addable)
        cdef const uint8_t* in_base = self.base_table
        for t in range(<int>self.base_columns.size()):  # the base is maximal, so some triple must allow more
            if gainable[self.base_columns[t]] != in_base[t]:
                return build(self.n, table).estimate() != size
        return False
