# Canonical forms. Every path of a lattice is an order, hence a labelling, and gives a code. Colours
# that no relabelling changes narrow the paths down to a few, and the least of their codes wins.
#
# Of a domain and its dual, the colours name one the *lead*. The other is labelled by the reverse of
# the lead's order, so one search serves both.

from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t
from libcpp.vector cimport vector

from .bits cimport set_t
from .lattice cimport Lattice


cdef cppclass Labelling:
    vector[uint32_t] code
    uint64_t digest         # of the code
    vector[int32_t] label   # the new name of each alternative
    vector[int32_t] number  # the new number of each node


cdef class Canoniser:
    # Set by colour().
    cdef uint64_t invariant[2]  # of the domain and of its dual; equal for isomorphic ones
    cdef Lattice lattice
    cdef vector[vector[uint64_t]] ways  # paths from the bottom and from the top, modulo 2^64
    cdef vector[uint64_t] colours  # of the alternatives

    # Set by run(). best[0] reads the lattice upwards and best[1] downwards, as its dual.
    cdef vector[Labelling] best
    cdef int side         # the one of them that is the answer
    cdef bint is_lead
    cdef bint self_dual   # then both are valid and have the same code
    cdef uint64_t ident   # a fingerprint; a dual's differs in the lowest bit alone
    cdef vector[vector[int32_t]] label_maps, node_maps  # generators of the automorphism group

    # The search in one direction.
    cdef int direction
    cdef vector[int32_t] leads_to  # by node and label, where there is such a step
    cdef vector[set_t] leaving, renamed  # by node, the labels of its steps: as given, and as relabelled
    cdef vector[int32_t] queue, walk
    cdef vector[uint64_t] marks  # of the alternatives that the walk chose at a tie; else 0
    cdef vector[vector[uint64_t]] marked_ways
    cdef Labelling leaf, first

    cdef int colour(self, Lattice lattice) except -1
    cdef bint may_be_symmetric(self, bint mirror) noexcept
    cdef int run(self, Lattice lattice, bint mirror) except -1
    cdef bytes code(self)
    cdef object count_automorphisms(self)
    cdef bytes dual_labels(self)
    cdef vector[uint8_t] orbits(self)

    cdef int face(self, int direction) except -1
    cdef int search(self, int direction) except -1
    cdef int descend(self, int node, int depth, const uint64_t* colours) except -2
    cdef int refine(self, vector[uint64_t]& colours) except -1
    cdef int judge(self) except -2
    cdef int note_automorphism(self, Labelling& known) except -1
    cdef int encode(self, Labelling& into) except -1
