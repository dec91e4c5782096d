# A domain as a graph: its nodes are the prefix sets of its orders, and a step places one more
# alternative. The orders are the paths from the empty set to the full set.

from libc.stdint cimport int32_t, uint32_t
from libcpp.vector cimport vector

from .bits cimport set_t


cdef struct Step:
    int32_t tail   # the set before
    int32_t head   # the set after
    int32_t label  # the alternative placed


cdef class Lattice:
    # Every node and step lies on a path, and all steps into a node come before all steps out of
    # it, so one pass in either direction counts paths. A lattice that was loaded from a code or
    # built from rules is also sorted: nodes by the size of their sets, steps by their tails.
    # An empty domain has no nodes.
    cdef readonly int n, nodes
    cdef int bottom, top
    cdef vector[Step] steps
    cdef vector[set_t] sets  # valid after find_sets()
    cdef vector[double] ways  # scratch

    cdef int load(self, int n, const uint32_t* words, int count) except -1
    cdef void reverse(self) noexcept
    cdef int find_sets(self) except -1
    cdef int find_first_steps(self, vector[int32_t]& first) except -1
    cpdef bint has_maximum_width(self) except -1
    cpdef double estimate(self) except -1
    cpdef object size(self)


cdef inline int step_placing(int label, const Step* steps, int first, int end) noexcept nogil:
    """Return which of the steps from `first` up to `end` places an alternative, or -1 if none does."""
    cdef int found = -1, e
    for e in range(first, end):  # with no early exit, since the processor could not predict it
        found = e if steps[e].label == label else found
    return found


# A code lists a lattice's steps, one word each, in breadth-first order with each node's steps
# sorted by label. Two labelled domains are equal exactly when their codes are.
cdef inline uint32_t code_word(int head, int label) noexcept nogil:
    return (<uint32_t>head << 8) | (label << 1)  # bit 0 marks a node's last step


cdef inline double rounding(double size) noexcept nogil:
    """Return a margin that covers the error of a count in floating point, which is below 1e-11 of it."""
    return 1e-9 * size
