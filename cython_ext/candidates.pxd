# The orders of a base domain with one new alternative, the highest, put in each place. A set of these
# *candidates* is `words` words: for each block of 64 of the base's orders, one word for each place.

cimport cython
from libc.stdint cimport int32_t, uint64_t
from libcpp.vector cimport vector

from .lattice cimport Lattice


@cython.final
cdef class Candidates:
    cdef int n, orders, blocks, words
    cdef vector[uint64_t] everything
    cdef vector[uint64_t] before    # at (a * n + b) * words: those that rank a above b
    cdef vector[uint64_t] rankings  # each order of the base, four bits to an alternative
    cdef vector[uint64_t] at        # at a * words: in each place, the base's orders that have a there
    cdef vector[int32_t] first_step  # of each node of the base
    cdef Lattice base
    cdef vector[uint64_t] through   # at node * blocks: the base's orders that pass it; filled on demand
    cdef vector[uint64_t] early, late  # scratch, as a set of candidates
    cdef vector[int] depth, number

    cdef int load(self, Lattice base) except -1
    cdef int lattice_of(self, const uint64_t* members, Lattice child) except -1
    cdef int find_through(self) except -1
    cdef int walk(self, Lattice base, int node, int depth, uint64_t ranking) except -1
    cdef uint64_t ranking(self, const int* order, int length, int w) noexcept

    cdef inline const uint64_t* above(self, int a, int b) noexcept:
        return &self.before[(a * self.n + b) * self.words]


cdef inline bint is_within(const uint64_t* one, const uint64_t* other, int words) noexcept nogil:
    cdef int w
    for w in range(words):
        if one[w] & ~other[w]:
            return False
    return True
