"""Completion by backtracking over the open triples. It takes any rules and assumes nothing."""

cimport cython
from libc.stdint cimport uint8_t
from libcpp.vector cimport vector

from .bits cimport MAX_N, count_bits, has, order_bit, set_t
from .lattice cimport Lattice, Step
from .triples cimport build, realised, triple_index


def complete(int n, bytes table, int i, int j, bytes options, double floor, accept):
    """Give each triple {i, j, k} one of the options, in every way that costs no triple an order.

    Options are masks of four orders. `accept(table)` gets each completion with at least `floor`
    orders, and answers with the size now needed.
    """
    cdef Backtracker search = Backtracker()
    search.lattice = build(n, table)
    search.lattice.find_sets()
    search.table, search.i, search.j = bytearray(table), i, j
    search.options, search.floor, search.accept = options, floor, accept
    search.live.resize(n)
    search.live[0] = search.lattice.steps
    if search.lattice.nodes:
        search.explore(0)


@cython.final
cdef class Backtracker:
    cdef Lattice lattice  # of the partial assignment
    cdef bytearray table
    cdef bytes options
    cdef int i, j
    cdef double floor
    cdef object accept
    cdef vector[vector[Step]] live  # the steps that are left at each depth
    cdef vector[double] up, down

    cdef int explore(self, int depth) except -1:
        cdef uint8_t seen[MAX_N]
        cdef int k, option, count, chosen = -1, fewest = 99
        cdef double size = self.recount(self.live[depth])
        if size == 0 or size < self.floor:
            return 0
        self.observe(self.live[depth], seen)
        for k in range(self.lattice.n):
            if k != self.i and k != self.j:
                count = 0
                for option in self.options:  # copious: all four orders of the rule must still occur
                    count += option & seen[k] == option
                if count == 0:
                    return 0
                if count_bits(seen[k]) > 4 and count < fewest:
                    chosen, fewest = k, count
        if chosen < 0:
            return self.finish(seen)
        for option in self.options:
            if option & seen[chosen] == option:
                self.impose(self.live[depth], self.live[depth + 1], chosen, option)
                self.explore(depth + 1)
        return 0

    cdef double recount(self, vector[Step]& steps) except -1:
        """Count the orders and drop the steps that are on none."""
        cdef int e, kept = 0
        cdef Step step
        self.up.assign(self.lattice.nodes, 0.0)
        self.down.assign(self.lattice.nodes, 0.0)
        self.up[self.lattice.bottom] = self.down[self.lattice.top] = 1
        for step in steps:
            self.up[step.head] += self.up[step.tail]
        for e in reversed(range(<int>steps.size())):
            self.down[steps[e].tail] += self.down[steps[e].head]
        for step in steps:
            steps[kept] = step
            kept += self.up[step.tail] > 0 and self.down[step.head] > 0
        steps.resize(kept)
        return self.up[self.lattice.top]

    cdef inline int order_at(self, Step step, int k) noexcept:
        """The order of {i, j, k}, as a bit, if this step places the second of them; else 0."""
        cdef set_t placed = self.lattice.sets[step.tail]
        cdef int a = self.j if step.label == self.i else self.i
        cdef int b = self.i + self.j + k - step.label - a
        if has(placed, a) == has(placed, b):
            return 0
        return 1 << (order_bit(a, step.label, b) if has(placed, a) else order_bit(b, step.label, a))

    cdef void observe(self, vector[Step]& steps, uint8_t* seen) noexcept:
        cdef int k
        cdef Step step
        for k in range(self.lattice.n):
            seen[k] = 0
        for step in steps:
            if step.label != self.i and step.label != self.j:
                seen[step.label] |= self.order_at(step, step.label)
            else:
                for k in range(self.lattice.n):
                    if k != self.i and k != self.j:
                        seen[k] |= self.order_at(step, k)

    cdef int impose(self, vector[Step]& steps, vector[Step]& left, int k, int option) except -1:
        cdef Step step
        left.clear()
        for step in steps:
            if step.label not in (self.i, self.j, k) or not self.order_at(step, k) & ~option:
                left.push_back(step)
        return 0

    cdef int finish(self, const uint8_t* seen) except -1:
        cdef int n = self.lattice.n, k
        for k in range(n):
            if k != self.i and k != self.j:
                self.table[triple_index(n, self.i, self.j, k)] = seen[k]
        table = bytes(self.table)
        if realised(build(n, table)) == table:  # the parents' triples kept their orders too
            self.floor = self.accept(table)
        return 0
