"""All maximal domains that add one alternative to a part of a given domain (docs/enumerate.md).

An *option* is a never condition on a triple with the new alternative, as the set of candidates
that obey it. The search gives each such triple an option in turn.
"""

cimport cython
from libc.stdint cimport int64_t, uint8_t, uint64_t
from libcpp.vector cimport vector

from .candidates cimport Candidates, is_within
from .guards cimport AbundanceGuard, WidthGuard
from .lattice cimport Lattice
from .pivot cimport Sink
from .triples cimport build, realised, triple_index


cdef extern from "popcount.h":
    cdef struct Common:
        int candidates
        int orders
    ctypedef void (*count_common_t)(
        const uint64_t*, const uint64_t*, const int*, int, int, int, Common*
    ) noexcept
    count_common_t choose_count_common()

cdef count_common_t count_common = choose_count_common()

cdef enum:
    SLOTS = 16  # option numbers for each pair of the base, of which `kinds` are used
    ANY_ORDER = 63
    DEAD_END = -1


@cython.final
cdef class Inserter:
    """Children have n alternatives, at least `least` orders, and keep `least_kept` of the base's.

    `conditions` are the masks of orders that a triple may have, and `addable` maps a triple's
    orders to those that it could gain. `abundant` only prunes: the sink must still test it.
    """

    cdef int n, least, least_kept, kinds, pairs, words
    cdef bytes addable
    cdef vector[uint8_t] conditions
    cdef Sink sink
    cdef object tick
    cdef Lattice base
    cdef Candidates candidates
    cdef AbundanceGuard abundance
    cdef WidthGuard width  # or None
    cdef vector[uint64_t] options  # option 0 keeps everything; pair p has those from (p + 1) * SLOTS
    cdef vector[int] columns       # of the open triples, in a table

    # At each depth: the candidates left, option 0 and those still possible, and what each would keep.
    cdef vector[uint64_t] live
    cdef vector[int] possible
    cdef vector[Common] kept
    cdef vector[int] tried  # options whose domains have all been found
    cdef long long budget
    cdef readonly long long nodes
    cdef readonly double share

    def __init__(
        self, int n, int least, int least_kept, bytes conditions, bytes addable, abundant, bint maximum_width,
        Sink sink not None, tick,
    ):
        self.n, self.least, self.least_kept, self.sink, self.tick = n, least, least_kept, sink, tick
        self.conditions, self.addable = list(conditions), addable
        self.kinds, self.pairs = len(conditions), (n - 1) * (n - 2) // 2
        self.candidates = Candidates()
        self.abundance = AbundanceGuard(self.candidates, n, *(abundant or (0, 0)))
        self.width = WidthGuard(self.candidates) if maximum_width else None
        self.columns = [triple_index(n, a, b, n - 1) for a in range(n - 1) for b in range(a + 1, n - 1)]
        self.possible.resize((self.pairs + 2) * (self.pairs * self.kinds + 2))
        self.kept.resize(self.possible.size())

    def extend(self, Lattice base not None, long long budget=1LL << 62):
        """Search above a domain with n - 1 alternatives that is maximal in the class.

        The search gives up after `budget` nodes; `share` then says about how much of it was done.
        """
        cdef int pair, kind
        self.base = base
        self.candidates.load(base)
        self.abundance.forget()
        if self.width is not None:
            self.width.load()
        self.words = self.candidates.words
        self.list_options()
        self.live = self.candidates.everything
        self.live.resize(self.words * (self.pairs + 2))
        for pair in range(self.pairs):
            for kind in range(self.kinds):
                self.possible[1 + pair * self.kinds + kind] = (pair + 1) * SLOTS + kind
        self.budget, self.share = self.nodes + budget, 0
        self.explore(0, 1 + self.pairs * self.kinds, -1, 1)

    cdef inline uint64_t* option(self, int number) noexcept:
        return &self.options[number * self.words]

    cdef int list_options(self) except -1:
        cdef int n = self.n, new = n - 1, words = self.words, first = SLOTS, w, a, b, bit, kind
        cdef const uint64_t* before = self.candidates.before.data()
        cdef const uint64_t* one
        cdef const uint64_t* other
        cdef uint64_t* option
        cdef int[6][3] orders
        self.options.resize((self.pairs + 1) * SLOTS * words)
        cdef uint64_t* everything = self.option(0)
        for w in range(words):
            everything[w] = self.candidates.everything[w]
        for a in range(new):
            for b in range(a + 1, new):
                orders = [[a, b, new], [a, new, b], [b, a, new], [b, new, a], [new, a, b], [new, b, a]]
                for kind in range(self.kinds):
                    option = self.option(first + kind)
                    for w in range(words):
                        option[w] = everything[w]
                    for bit in range(6):
                        if not self.conditions[kind] >> bit & 1:
                            one = before + (orders[bit][0] * n + orders[bit][1]) * words
                            other = before + (orders[bit][1] * n + orders[bit][2]) * words
                            for w in range(words):
                                option[w] &= ~(one[w] & other[w])
                first += SLOTS
        return 0

    cdef int narrow(self, uint64_t* live, int* possible, Common* kept, int count) noexcept:
        """Drop options that keep too little, triples that obey one, and candidates that obey none left.

        Returns how many options are then possible, or DEAD_END.
        """
        cdef int read, written, first, pair, allowed, k, w
        cdef bint has_shrunk = True, is_obeyed
        cdef uint64_t within, lost
        while has_shrunk:
            count_common(live, self.options.data(), possible, count, self.candidates.blocks, self.n, kept)
            if kept[0].candidates < self.least or kept[0].orders < self.least_kept:
                return DEAD_END
            read, written, has_shrunk = 1, 1, False
            while read < count:
                first, pair, allowed, is_obeyed = written, possible[read] // SLOTS, 0, False
                while read < count and possible[read] // SLOTS == pair:
                    is_obeyed |= kept[read].candidates == kept[0].candidates
                    possible[written], kept[written] = possible[read], kept[read]
                    written += (kept[read].candidates >= self.least) & (kept[read].orders >= self.least_kept)
                    read += 1
                if is_obeyed:
                    written = first
                    continue
                if written == first:
                    return DEAD_END
                for k in range(first, written):
                    allowed |= self.conditions[possible[k] % SLOTS]
                if allowed != ANY_ORDER:
                    lost = 0
                    for w in range(self.words):
                        within = 0
                        for k in range(first, written):
                            within |= self.option(possible[k])[w]
                        lost |= live[w] & ~within
                        live[w] &= within
                    has_shrunk |= lost != 0
                    written -= written == first + 1  # a lone option is obeyed now
            count = written
        return count

    cdef bint is_hopeless(self, const uint64_t* live, int last_pair) except -1:
        cdef int option
        for option in self.tried:
            if is_within(live, self.option(option), self.words):
                return True
        if self.width is not None and not self.width.allows(live):
            return True
        return last_pair >= 0 and not self.abundance.allows(live, last_pair)

    cdef int explore(self, int depth, int count, int last_pair, double share) except -1:
        cdef int stride = self.pairs * self.kinds + 2, words = self.words, branches, k, w, i, others
        cdef uint64_t* live = &self.live[depth * words]
        cdef int* possible = &self.possible[depth * stride]
        cdef Common* kept = &self.kept[depth * stride]
        cdef int ranked[9]
        self.nodes += 1
        if self.nodes % 1024 == 0:
            self.tick()
        count = self.narrow(live, possible, kept, count)
        if count == DEAD_END or self.is_hopeless(live, last_pair):
            self.share += share
            return 0
        if count == 1:
            self.share += share
            return self.finish(live, kept[0])
        branches = self.choose(possible, kept, count, ranked)
        for k in range(branches):
            if self.nodes < self.budget:
                for w in range(words):
                    live[words + w] = live[w] & self.option(ranked[k])[w]
                others = 0
                for i in range(count):
                    possible[stride + others] = possible[i]
                    others += possible[i] // SLOTS != ranked[0] // SLOTS
                self.explore(depth + 1, others, ranked[0] // SLOTS - 1, share / branches)
            self.tried.push_back(ranked[k])
        self.tried.resize(self.tried.size() - branches)
        return 0

    cdef int choose(self, const int* possible, const Common* kept, int count, int* ranked) noexcept:
        """List the options of the open triple with least room, the roomiest first. Returns their number."""
        cdef int64_t spare, room, tightest = 1LL << 62
        cdef int at = 1, first, chosen = 1, length = 0, k
        cdef int sizes[9]
        while at < count:
            first, room = at, 0
            while at < count and possible[at] // SLOTS == possible[first] // SLOTS:
                spare = kept[at].candidates - self.least + 1
                room, at = room + spare * spare, at + 1
            if room < tightest:
                chosen, length, tightest = first, at - first, room
        for at in range(length):
            k = at
            while k and sizes[k - 1] < kept[chosen + at].candidates:
                ranked[k], sizes[k] = ranked[k - 1], sizes[k - 1]
                k -= 1
            ranked[k], sizes[k] = possible[chosen + at], kept[chosen + at].candidates
        return length

    cdef int finish(self, const uint64_t* live, Common size) except -1:
        """The candidates left are a Condorcet domain. Pass it on if no order can be added."""
        cdef vector[uint64_t] fitting = self.candidates.everything
        cdef int obeyed[9]
        cdef int rule_of[128]
        cdef int pair, kind, count, w, k
        cdef uint64_t allowed
        for pair in range(self.pairs):
            count = 0
            for kind in range(self.kinds):
                obeyed[count] = (pair + 1) * SLOTS + kind
                count += is_within(live, self.option(obeyed[count]), self.words)
            rule_of[pair] = self.conditions[obeyed[0] % SLOTS]
            for w in range(self.words):
                allowed = 0
                for k in range(count):
                    allowed |= self.option(obeyed[k])[w]
                fitting[w] &= allowed
        if not is_within(fitting.data(), live, self.words):  # most fail here, among the candidates
            return 0
        table = bytearray(realised(self.base))
        for pair in range(self.pairs):
            table.insert(self.columns[pair], rule_of[pair])
        cdef Lattice child = build(self.n, bytes(table))
        # While all of the base is kept, an order that could be added would be a candidate.
        if size.orders == self.candidates.orders or (
            build(self.n, realised(child).translate(self.addable)).estimate() == size.candidates
        ):
            self.sink.take(child, size.candidates)
        return 0
