# Properties that pass from a domain to every superset. If some candidates lack one, so does any
# domain among them.

cimport cython
from libc.stdint cimport uint64_t
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from .candidates cimport Candidates


@cython.final
cdef class AbundanceGuard:
    cdef Candidates candidates
    cdef int k, s
    cdef vector[vector[int]] orders        # of each k-subset with the new alternative, end to end
    cdef vector[vector[int]] with_pair     # the subsets that hold each pair of the base
    cdef vector[vector[uint64_t]] showing  # for each subset: the candidates with each order, once known

    cdef void forget(self) noexcept
    cdef bint allows(self, const uint64_t* members, int pair) except -1
    cdef int classify(self, int subset) except -1


@cython.final
cdef class WidthGuard:
    cdef Candidates candidates
    cdef vector[pair[int, int]] reverses  # the base's orders that are each other's reverse

    cdef int load(self) except -1
    cdef bint allows(self, const uint64_t* members) noexcept
