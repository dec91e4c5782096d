"""Completing merges by backtracking over the open triples. It takes any rules and assumes nothing."""

cimport cython
from libc.stdint cimport uint8_t
from libc.string cimport memcpy, memset
from libcpp.vector cimport vector

from .bits cimport MAX_N, order_bit
from .collector cimport MERGE, Collector, Source
from .lattice cimport Lattice
from .merged cimport PHASES, Entry, Paths, count_downwards, count_upwards, join, use_overlap
from .triples cimport build, glue, realised, select, triple_index

# A branch is kept if it could reach the floor. Its children are counted exactly.
cdef double ROUNDING = 1 - 1e-9


cdef struct Option:  # a never condition on a triple {i, j, k}
    int phases       # the four that it allows
    int banned[2]


cdef struct Choice:
    double size
    int phases


cdef int orders_of(int phases, int i, int j, int k) noexcept:
    """A mask of phases as the triple's entry in a table."""
    cdef int[6] bits = [
        order_bit(k, i, j), order_bit(i, k, j), order_bit(i, j, k),
        order_bit(k, j, i), order_bit(j, k, i), order_bit(j, i, k),
    ]
    cdef int orders = 0, phase
    for phase in range(PHASES):
        orders |= (phases >> phase & 1) << bits[phase]
    return orders


@cython.final
cdef class Backtracker:
    """Gives each triple {i, j, k} one of the `options`, in every way that costs no triple an order.

    Options are masks of four orders. In a `labelled` search each new alternative keeps its place in its
    parent, and those must be among the `places`, if given. `is_storable(table, lattice)` has the last word.
    """

    cdef int n  # of a parent
    cdef bint labelled
    cdef object places, is_storable
    cdef Collector collector
    cdef Paths paths
    cdef vector[vector[Option]] options  # by whether i < j in the child, and by how many of them are below k
    cdef readonly long long merges

    # Of the merge under way.
    cdef bytes first, second
    cdef int low, high  # the labels of the new alternatives in the child
    cdef bint is_i_low
    cdef vector[Option]* options_for[MAX_N]
    cdef vector[uint8_t] allowed  # at each depth, the phases of each k
    cdef uint8_t shown[MAX_N]

    def __init__(
        self, int n, bytes options, bint labelled, places, is_storable, Collector collector not None
    ):
        self.n, self.labelled, self.places, self.is_storable = n, labelled, places, is_storable
        self.collector = collector
        self.allowed.resize(n * (n + 1))
        self.options.resize(6)
        for case in range(6):
            i, j = (1, 3) if case // 3 else (3, 1)
            for phases in range(64):
                if orders_of(phases, i, j, case % 3 * 2) in options:
                    self.options[case].push_back(Option(phases, [p for p in range(6) if not phases >> p & 1]))

    def merge(self, list rows, Entry other not None):
        """Merge an entry with those of the rows that have its overlap."""
        cdef Entry one
        cdef size_t image
        cdef int a, b = other.deleted
        use_overlap(self.paths, other.overlap)
        self.collector.how = MERGE
        for one in rows:
            if one.overlap is not other.overlap:
                continue
            a = one.deleted
            self.collector.sources[0] = Source([one.parent, 0], [a + 1, 0])
            self.collector.sources[1] = Source([other.parent, 0], [b + 1, 0])
            for image in range(other.images.size()):
                join(self.paths, one.images[0], other.images[image])
                self.first, self.second = one.tables[0], other.tables[image]
                if not self.labelled:
                    self.complete(self.n - 1, self.n, True)
                    continue
                if a <= b and (self.places is None or (a, b + 1) in self.places):
                    self.complete(a, b + 1, True)
                if b <= a and (self.places is None or (b, a + 1) in self.places):
                    self.complete(b, a + 1, False)

    cdef int complete(self, int low, int high, bint is_i_low) except -1:
        cdef int k
        self.low, self.high, self.is_i_low = low, high, is_i_low
        for k in range(self.n - 1):
            self.options_for[k] = &self.options[3 * is_i_low + (k >= low) + (k >= high - 1)]
        self.merges += 1
        memset(self.allowed.data(), 63, self.n)
        return self.explore(self.allowed.data())

    cdef int choices(self, int k, double size, Choice* found) noexcept:
        """List the options for k that have their four orders and keep enough. Returns their number."""
        cdef const double* showing = self.paths.showing(k)
        cdef double floor = self.collector.floor - (1 - ROUNDING) * size
        cdef int shown = 0, count = 0, phase
        cdef Option option
        for phase in range(PHASES):
            shown |= (showing[phase] > 0) << phase
        self.shown[k] = shown
        for option in self.options_for[k][0]:
            found[count] = Choice(size - showing[option.banned[0]] - showing[option.banned[1]], option.phases)
            count += (found[count].size >= floor) & (option.phases & ~shown == 0)
        return count

    cdef int explore(self, uint8_t* allowed) except -1:
        cdef Choice found[10]
        cdef Choice branches[10]
        cdef int k, c, count, possible, chosen = -1, length = 0
        cdef double size, room, tightest
        cdef bint has_shrunk = True
        while has_shrunk:  # what is forced comes first, on all triples at once
            self.collector.pace(1)
            size = count_upwards(self.paths, allowed)
            if size == 0 or size < ROUNDING * self.collector.floor:
                return 0
            count_downwards(self.paths, allowed)
            has_shrunk, chosen, tightest = False, -1, 0
            for k in range(self.n - 1):
                count, possible, room = self.choices(k, size, found), 0, 0
                if not count:
                    return 0
                for c in range(count):
                    possible |= found[c].phases
                    room += (found[c].size - self.collector.floor) ** 2
                has_shrunk |= self.shown[k] != possible
                allowed[k] = possible
                if count > 1 and (chosen < 0 or room < tightest):
                    chosen, length, tightest = k, count, room
                    memcpy(branches, found, sizeof(found))
        if chosen < 0:
            return self.finish(allowed)
        while length:  # the largest first, since its children raise the floor
            k = 0
            for c in range(length):
                k = c if branches[c].size > branches[k].size else k
            if branches[k].size < self.collector.floor - (1 - ROUNDING) * size:
                break
            memcpy(allowed + self.n, allowed, self.n)
            allowed[self.n + chosen] = branches[k].phases
            self.explore(allowed + self.n)
            length -= 1
            branches[k] = branches[length]
        return 0

    cdef int finish(self, const uint8_t* allowed) except -1:
        cdef int n = self.n, k, low = self.low, high = self.high
        cdef bytearray whole = bytearray(glue(n, self.first, self.second))
        for k in range(n - 1):
            whole[triple_index(n + 1, k, n - 1, n)] = orders_of(allowed[k], n - 1, n, k)
        cdef bytes table = bytes(whole)
        if self.labelled:
            order = list(range(n - 1))
            order.insert(low, n - self.is_i_low)
            order.insert(high, n - 1 + self.is_i_low)
            table = select(n + 1, table, order)
        cdef Lattice child = build(n + 1, table)
        if realised(child) != table:  # a triple of a parent has lost an order
            return 0
        if child.size() >= self.collector.floor and self.is_storable(table, child):
            self.collector.submit(child, child.estimate(), low, high)
        return 0
