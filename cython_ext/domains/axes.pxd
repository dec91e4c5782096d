# What a list of conditions says of a triple depends on how an axis ranks its three members.

from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.stdint cimport uint8_t


cdef inline int ranking_of(int a, int b, int c) noexcept nogil:
    """The number of the order, as in a table, in which three members stand if they have these labels."""
    if a < b and a < c:
        return c < b
    return 2 + (c < a) if b < c else 4 + (b < a)


cdef inline bytes gainable(bytes addable, bytes shown, bytes ranked):
    """For each triple, the orders that it could gain singly, given those it shows and its ranking."""
    cdef bytes table = PyBytes_FromStringAndSize(NULL, len(shown))
    cdef const uint8_t* gains = addable
    cdef const uint8_t* orders = shown
    cdef const uint8_t* ranking = ranked
    cdef uint8_t* out = table
    cdef Py_ssize_t t
    for t in range(len(shown)):
        out[t] = gains[64 * ranking[t] + orders[t]]
    return table
