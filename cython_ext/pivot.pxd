# Completing a merge of two copious peak-pit parents by the pivot method (docs/method.md).
#
# An order of the merge places one new alternative, runs through the *middle* (corner 1 or 2), and
# places the other. A completion removes one corner of every square but the pivot, and an order is
# lost exactly when one of its two placing steps touches a removed corner. So the counts below and
# above the middle are found once, and a completion is counted on the middle alone.

from libc.stdint cimport int32_t, uint8_t
from libcpp.vector cimport vector

from .bits cimport set_t
from .lattice cimport Lattice
from .overlap cimport Insertion


cdef class Sink:
    """Where children go. Those with fewer orders than `floor` are not wanted."""
    cdef public double floor
    cdef int take(self, Lattice child, double size) except -1


cdef struct Link:
    int32_t tail
    int32_t head


cdef struct Square:
    set_t members
    int32_t node
    double loss[4]  # orders lost with each corner, counting only those whose first placing is here
    double least_loss


cdef struct Branch:  # squares that must lose the same corner, given the pivot
    set_t differs    # the alternatives in which they differ from the pivot
    double loss[4]
    double least_loss
    int options      # the corners that it may lose, as bits
    int corner


cdef class Completer:
    cdef Sink sink
    cdef Lattice overlap, child
    cdef readonly long long merges

    # Index 0 is the first insertion, 1 the second.
    cdef const uint8_t* sides[2]
    cdef vector[int32_t]* tree[2]
    cdef vector[Link] without_first, with_first  # the overlap's steps on each side of the first
    cdef vector[vector[Link]] middle             # its steps in corner 1, and in corner 2
    cdef int middle_size[2]
    cdef vector[double] below, above, ways       # paths to corner 0, from corner 3, and scratch

    cdef vector[Square] squares
    cdef set_t in_some[4]  # alternatives in some set with that corner, squares aside
    cdef set_t in_all[4]   # and those in all of them
    cdef vector[Branch] branches
    cdef int pivot
    cdef vector[uint8_t] removed  # at each node, the corner removed as a bit, or 0
    cdef vector[uint8_t] corners
    cdef vector[int32_t] scratch

    cdef int use_overlap(self, Lattice overlap) except -1
    cdef int use_first(self, Insertion& sides, vector[int32_t]& tree) except -1
    cdef int merge(self, Insertion& sides, vector[int32_t]& tree) except -1

    cdef void count_outside(self) noexcept
    cdef double count_middle(self, int first) noexcept
    cdef double bound(self, double size) noexcept
    cdef bint find_branches(self) except -1
    cdef int choose(self, size_t depth, double bound, bint interchangeable) except -1
    cdef int finish(self) except -1


cdef int find_tree(Insertion& sides, vector[int32_t]& tree) except -1
