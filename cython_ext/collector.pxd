# Turning children into finds: canonical, exactly counted, and with a note of where they came from.

from libc.stdint cimport uint8_t, uint64_t

from .canonical cimport Canoniser
from .lattice cimport Lattice
from .pivot cimport Sink


cdef enum:  # as in cdmpi.finds.How
    MERGE = 1
    RESTRICTION = 2
    ENUMERATION = 4


cdef packed struct Origin:  # as cdmpi.finds.ORIGIN
    uint8_t how
    uint64_t parents[2]
    uint8_t deleted[2]  # from 1, in each parent's labels; 0 for none


cdef struct Source:  # a parent and its deleted alternative; index 1 is the same for its dual
    uint64_t ident[2]
    uint8_t deleted[2]


cdef class Collector(Sink):
    cdef object offer
    cdef bint mirror
    cdef int born
    cdef uint8_t how
    cdef Source sources[2]
    cdef Canoniser canoniser

    cdef int take(self, Lattice child, double size) except -1


cdef Source source_of(int n, tuple parent, int deleted) except *


cdef inline Source dual_of(Source source) noexcept:
    return Source([source.ident[1], source.ident[0]], [source.deleted[1], source.deleted[0]])
