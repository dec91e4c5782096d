# Counting the orders of a merge before it is completed. overlap.pxd says what corners are.
#
# An order starts in corner 0, places one new alternative, runs through the *middle* (corner 1 or 2),
# and places the other to end in corner 3. Each sum waits for the one before it, so several second
# insertions are counted side by side, in *lanes*, in little more time than one.

cimport cython
from libc.stdint cimport int32_t, uint8_t
from libcpp.vector cimport vector

from ..domains.lattice cimport Lattice
from .overlap cimport Insertion


cdef enum:
    LANES = 4


cdef struct Link:
    int32_t tail
    int32_t head


cdef cppclass Seconds:  # up to `lanes` insertions: for each set and lane, 1 if it has that side, else 0
    int lanes
    vector[double] without, holding


@cython.final
cdef class Corners:
    cdef Lattice overlap
    cdef const uint8_t* first
    cdef vector[int32_t] first_tree
    cdef vector[Link] without_first, with_first  # the overlap's steps on each side of the first

    # Set by count(), for each set and lane: paths from the bottom in corner 0, and else to the top.
    cdef int lanes
    cdef vector[double] ways
    cdef double sizes[LANES]

    # Set by find_middle(), for one lane.
    cdef int lane, middle_size
    cdef vector[int32_t]* second_tree
    cdef vector[Link] middle  # last step first; the sets of corner 2 are numbered after those of corner 1
    cdef vector[double] middle_ways

    cdef int use_first(self, Lattice overlap, Insertion& sides) except -1
    cdef int count(self, Seconds& seconds) except -1
    cdef int find_middle(self, int lane, Insertion& sides, vector[int32_t]& tree) except -1
    cdef double count_surviving(self, const uint8_t* removed) noexcept


cdef inline double ways_at(Corners corners, int corner, int node, int lane) noexcept:
    return corners.ways[(corner * corners.overlap.nodes + node) * corners.lanes + lane]


cdef int find_tree(Insertion& sides, vector[int32_t]& tree) except -1
cdef int put_in_lane(Seconds& seconds, int lane, Insertion& sides) except -1
