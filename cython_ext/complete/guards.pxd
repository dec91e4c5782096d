# Ends a branch of a complete search once it cannot be (k, s)-abundant.
#
# A *subset* is k - 1 alternatives of the base and the new one. Each of its orders is a word with six bits
# for each of its triples with the new alternative, of which it sets the one that it shows.

cimport cython
from libc.stdint cimport uint8_t, uint64_t
from libcpp.vector cimport vector


cdef cppclass Subset:
    vector[int] members, triples
    vector[uint64_t] orders  # those that the base's triples allow; filled on demand


@cython.final
cdef class AbundanceGuard:
    cdef int n, s
    cdef bytes base_table
    cdef vector[Subset] subsets
    cdef vector[vector[int]] with_triple  # the subsets that hold each triple (a, b, new)
    cdef vector[vector[int]] rankings     # of the members of a subset

    cdef void use_base(self, bytes table) noexcept
    cdef bint allows(self, const uint8_t* allowed, int triple) except -1
    cdef int list_orders(self, Subset* subset) except -1
