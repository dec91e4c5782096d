# A table has one byte for each triple a < b < c, in lexicographic order. Its six low bits are the
# orders of that triple (see order_bit). A never condition leaves four of them, no rule all six.

from .lattice cimport Lattice


cpdef Lattice build(int n, bytes allowed)
cpdef bytes realised(Lattice lattice)
cpdef bytes select(int n, bytes table, alternatives)
cpdef bytes glue(int n, bytes first, bytes second)


cdef inline int triple_index(int n, int a, int b, int c) noexcept nogil:
    """The place of a triple in a table; its members may come in any order."""
    cdef int low = min(a, b, c), high = max(a, b, c)
    cdef int p = n - 1 - low, q = n - 1 - (a + b + c - low - high), r = n - 1 - high
    return n * (n - 1) * (n - 2) // 6 - 1 - (p * (p - 1) * (p - 2) // 6 + q * (q - 1) // 2 + r)
