# Taking one alternative out of a peak-pit lattice, and putting alternatives back.
#
# Deleting x from a parent leaves an *overlap*. Each set T of the overlap is in the parent without
# x, with x, or both ways; that is T's *side*. The sides of all sets, an *insertion*, are all there
# is to know about x. The sets with both sides form a tree.

from libc.stdint cimport int32_t, uint8_t
from libcpp.vector cimport vector

from ..domains.lattice cimport Lattice, Step


cdef enum:
    WITHOUT = 1
    WITH = 2
    BOTH = 3

ctypedef vector[uint8_t] Insertion


cdef class Parent:
    cdef Lattice lattice  # with its steps sorted by level
    cdef vector[int32_t] first_step  # of each level
    cdef vector[int32_t] merged  # scratch: the overlap's node for each node
    cdef vector[uint8_t] role    # scratch
    cdef vector[Step] waiting    # scratch

    cdef int open(self) except -1
    cdef int find_levels(self) except -1
    cdef int delete(self, int x, Lattice overlap, Insertion& sides) except -1


# With two insertions, T has up to four *corners*: bit 0 says that the first new alternative is in
# the set, bit 1 that the second is. `corners[T]` has bit c set when corner c is present.
cdef int insert_two(Lattice overlap, const uint8_t* corners, Lattice child, vector[int32_t]& node) except -1
