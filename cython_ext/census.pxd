# census.h explains the fields.

from libc.stdint cimport int64_t, uint64_t
from libcpp cimport bool
from libcpp.vector cimport vector


cdef extern from "census.h":
    enum:
        MOST_TRIPLES
    const int BANNED[9][2]

    cdef struct Row:
        int64_t of[16]

    cdef struct Block:
        Row at[15]
        int64_t ab[MOST_TRIPLES]

    cdef cppclass Census:
        int places, triples, kinds, least, least_orders
        int64_t a[MOST_TRIPLES]
        int64_t b[MOST_TRIPLES]
        vector[Block] blocks
        int size, orders
        int64_t showing[6][MOST_TRIPLES]
        int64_t shown[MOST_TRIPLES]
        int64_t possible[MOST_TRIPLES]
        int64_t room[MOST_TRIPLES]

    cdef struct Comparisons:
        const uint64_t* ab
        const uint64_t* na
        const uint64_t* nb

    cdef struct Counter:
        bool (*take)(Census&, const uint64_t*) noexcept
        void (*select)(const uint64_t*, uint64_t*, int, Comparisons, int) noexcept

    Counter choose_counter(int most_lanes)
