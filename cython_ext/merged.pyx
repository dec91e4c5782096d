"""Laying any parent on an overlap, and joining two of them."""

cimport cython

from .bits cimport MAX_N, least, order_bit, set_t
from .lattice cimport Step

cdef enum:
    BEFORE_I = 1 << KIJ | 1 << KJI | 1 << JKI
    BEFORE_J = 1 << KIJ | 1 << KJI | 1 << IKJ
    ALL_PHASES = 63


@cython.final
cdef class Entry:
    """A parent with one alternative deleted."""

    def __init__(self, uint64_t parent, int deleted, Lattice overlap not None, list tables not None):
        cdef bytes table
        cdef size_t k
        self.parent, self.deleted, self.overlap, self.tables = parent, deleted, overlap, tables
        if <int>overlap.sets.size() != overlap.nodes:
            overlap.find_sets()
        self.images.resize(len(tables))
        for k, table in enumerate(tables):
            if len(table) != (overlap.n + 1) * overlap.n * (overlap.n - 1) // 6:
                raise ValueError("not the table of a parent of this overlap")
            self.lay(table, self.images[k])

    cdef int lay(self, const uint8_t* table, Image& image) except -1:
        """An order of a triple is ruled out at the step that would place its middle alternative."""
        cdef set_t not_above[MAX_N]  # for each k: the a that may not be above k while x is below it
        cdef set_t not_below[MAX_N]  # the a that may not be below k while x is above it
        cdef set_t not_next[MAX_N]   # the a that may not be below x while k is above it
        cdef int x = self.overlap.n, a, b, banned, t = 0, early, late, e, node
        cdef set_t placed, rest, barred
        cdef Step step
        for a in range(x):
            not_above[a] = not_below[a] = not_next[a] = 0
        for a in range(x):
            for b in range(a + 1, x):
                t += x - b
                banned = ~table[t - 1]
                not_above[b] |= <set_t>(banned >> order_bit(a, b, x) & 1) << a
                not_above[a] |= <set_t>(banned >> order_bit(b, a, x) & 1) << b
                not_below[a] |= <set_t>(banned >> order_bit(x, a, b) & 1) << b
                not_below[b] |= <set_t>(banned >> order_bit(x, b, a) & 1) << a
                not_next[a] |= <set_t>(banned >> order_bit(a, x, b) & 1) << b
                not_next[b] |= <set_t>(banned >> order_bit(b, x, a) & 1) << a
        image.as_i.resize(self.overlap.steps.size())
        image.as_j.resize(self.overlap.steps.size())
        for e in range(<int>self.overlap.steps.size()):
            step = self.overlap.steps[e]
            early = not not_above[step.label] & self.overlap.sets[step.tail]
            late = not not_below[step.label] & ~self.overlap.sets[step.head]
            image.as_i[e] = early * BEFORE_I | late * (ALL_PHASES ^ BEFORE_I)
            image.as_j[e] = early * BEFORE_J | late * (ALL_PHASES ^ BEFORE_J)
        image.places.resize(self.overlap.nodes)
        for node in range(self.overlap.nodes):
            placed, rest, barred = self.overlap.sets[node], ~self.overlap.sets[node], 0
            while placed and not barred:
                barred = not_next[least(placed)] & rest
                placed &= placed - 1
            image.places[node] = not barred
        return 0


cdef int use_overlap(Paths& paths, Lattice overlap) except -1:
    cdef int count = overlap.steps.size(), e
    paths.first_step.assign(overlap.nodes + 1, count)
    paths.head.resize(count)
    paths.label.resize(count)
    paths.phases.resize(count)
    for e in reversed(range(count)):
        paths.first_step[overlap.steps[e].tail] = e
        paths.head[e], paths.label[e] = overlap.steps[e].head, overlap.steps[e].label
    paths.places.resize(overlap.nodes)
    paths.below.resize(overlap.nodes)
    paths.above.resize(overlap.nodes)
    paths.by_label.resize(overlap.n)
    return 0


cdef void join(Paths& paths, Image& first, Image& second) noexcept:
    cdef uint8_t* out = paths.phases.data()
    cdef const uint8_t* one = first.as_i.data()
    cdef const uint8_t* other = second.as_j.data()
    cdef size_t k
    for k in range(paths.phases.size()):
        out[k] = one[k] & other[k]
    out, one, other = paths.places.data(), first.places.data(), second.places.data()
    for k in range(paths.places.size()):
        out[k] = one[k] + 2 * other[k]
