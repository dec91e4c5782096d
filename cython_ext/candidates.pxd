# The orders of a base domain with one new alternative, the highest, put in each place. A set of
# these *candidates* is a bit set of `words` words.

from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector

from .lattice cimport Lattice


cdef class Family:
    # Sets of candidates, stored so that one pass counts what each has in common with another set.
    cdef int size, width, words     # `width` is `size` rounded up to whole vectors
    cdef vector[uint64_t] masks     # word w of set i is at w * width + i

    cdef int reset(self, int size, int words) except -1
    cdef void count_common(self, const uint64_t* members, int64_t* counts) noexcept


cdef class Candidates:
    cdef int n, words
    cdef vector[uint64_t] everything
    cdef vector[uint64_t] before  # at (a * n + b) * words: those that rank a above b

    cdef int load(self, Lattice base) except -1
    cdef int add(self, Lattice base, int node, int depth, int* place, int made) except -1
    cdef uint64_t ranking(self, const int* order, int length, int w) noexcept


cdef class AbundanceGuard:
    # A domain within some candidates cannot show more orders on a subset than they do.
    cdef Candidates candidates
    cdef int k, s
    cdef vector[vector[int]] orders     # for each k-subset with the new alternative: its orders, end to end
    cdef vector[vector[int]] with_pair  # the subsets that hold each pair of the base
    cdef list families                  # for each subset: the candidates with each order
    cdef vector[char] is_current

    cdef void forget(self) noexcept
    cdef bint allows(self, const uint64_t* members, int pair) except -1
    cdef int classify(self, int subset) except -1
