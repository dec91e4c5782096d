"""Bit sets over the ways to insert one alternative into the orders of a domain."""

cimport cython

from .lattice cimport Step


cdef inline void set_run(uint64_t* blocks, int stride, int start, int stop) noexcept nogil:
    cdef int block
    cdef uint64_t low, high
    for block in range(start >> 6, (stop + 63) >> 6):
        low = ~0ULL << max(0, start - 64 * block)
        high = ~0ULL >> max(0, 64 * block + 64 - stop)
        blocks[block * stride] |= low & high


@cython.final
cdef class Candidates:
    cdef int load(self, Lattice base) except -1:
        """The base's steps are sorted by their tails."""
        cdef int n = base.n + 1, new = base.n, a, b, block, place
        cdef uint64_t later, earlier, all_orders
        if n > 15:
            raise ValueError("a base has at most 14 alternatives")
        self.base, self.n, self.orders = base, n, <int>base.estimate()
        self.blocks = (self.orders + 63) // 64
        self.words = self.blocks * n
        base.find_first_steps(self.first_step)
        self.everything.assign(self.words, 0)
        self.at.assign(new * self.words, 0)
        self.before.resize(n * n * self.words + 8)  # sets are read eight words at a time
        self.rankings.clear()
        self.through.clear()
        self.walk(base, base.bottom, 0, 0)
        for place in range(n):
            set_run(&self.everything[place], n, 0, self.orders)

        cdef uint64_t* before = self.before.data()
        cdef const uint64_t* at = self.at.data()
        cdef int words = self.words, w
        for block in range(self.blocks):
            w, all_orders = block * n, self.everything[block * n]
            for a in range(new):
                later = all_orders  # those in which a has not come before this place
                for place in range(n):
                    before[(new * n + a) * words + w + place] = later
                    before[(a * n + new) * words + w + place] = all_orders ^ later
                    later ^= at[a * words + w + place]
                for b in range(a):
                    earlier = 0
                    for place in range(new):
                        earlier |= at[a * words + w + place] & before[(new * n + b) * words + w + place]
                    for place in range(n):
                        before[(a * n + b) * words + w + place] = earlier
                        before[(b * n + a) * words + w + place] = all_orders ^ earlier
        return 0

    cdef int lattice_of(self, const uint64_t* members, Lattice child) except -1:
        """Of some candidates that a table defines. A set of the base gives two: without and with the new."""
        if self.through.empty():
            self.find_through()
        cdef int n = self.n, node, e, block, depth, w, count = 0, nodes = 0
        cdef uint64_t placed, unplaced, here, taking
        cdef Step step
        cdef uint64_t* early = self.early.data()  # the orders with the new one in this place or above
        cdef uint64_t* late = self.late.data()    # and below it
        cdef int* number = self.number.data()
        for block in range(self.blocks):
            placed = unplaced = 0
            for w in range(n):
                placed |= members[block * n + w]
                early[block * n + w], late[block * n + n - 1 - w] = placed, unplaced
                unplaced |= members[block * n + n - 1 - w]
        child.steps.resize(2 * self.base.steps.size() + self.base.nodes)
        cdef Step* steps = child.steps.data()
        for node in range(self.base.nodes):  # each step is written, and kept if some member takes it
            depth, through, here, placed = self.depth[node], &self.through[node * self.blocks], 0, 0
            for block in range(self.blocks):
                here |= through[block] & members[block * n + depth]
            steps[count] = Step(2 * node, 2 * node + 1, n - 1)
            count += here != 0
            for e in range(self.first_step[node], self.first_step[node + 1]):
                step, placed, unplaced = self.base.steps[e], 0, 0
                for block in range(self.blocks):
                    w = block * n + depth
                    taking = through[block] & self.at[step.label * self.words + w]
                    placed, unplaced = placed | taking & early[w], unplaced | taking & late[w]
                steps[count] = Step(2 * node, 2 * step.head, step.label)
                count += unplaced != 0
                steps[count] = Step(2 * node + 1, 2 * step.head + 1, step.label)
                count += placed != 0
        child.steps.resize(count)
        for node in range(2 * self.base.nodes):
            number[node] = node == 0
        for e in range(count):
            number[steps[e].head] = 1
        for node in range(2 * self.base.nodes):
            number[node], nodes = nodes, nodes + number[node]
        for e in range(count):
            steps[e].tail, steps[e].head = number[steps[e].tail], number[steps[e].head]
        child.n, child.nodes, child.bottom, child.top = n, nodes, 0, nodes - 1
        return 0

    cdef int find_through(self) except -1:
        cdef int blocks = self.blocks, block, depth
        cdef Step step
        self.through.assign(self.base.nodes * blocks, 0)
        self.depth.assign(self.base.nodes, 0)
        self.number.resize(2 * self.base.nodes)
        self.early.resize(self.words)
        self.late.resize(self.words)
        for block in range(blocks):
            self.through[block] = self.everything[block * self.n]
        for step in self.base.steps:
            depth = self.depth[step.tail]
            self.depth[step.head] = depth + 1
            for block in range(blocks):
                self.through[step.head * blocks + block] |= (
                    self.through[step.tail * blocks + block]
                    & self.at[step.label * self.words + block * self.n + depth]
                )
        return 0

    cdef int walk(self, Lattice base, int node, int depth, uint64_t ranking) except -1:
        """The orders with one prefix are consecutive."""
        cdef int e, start
        if node == base.top:
            self.rankings.push_back(ranking)
            return 0
        for e in range(self.first_step[node], self.first_step[node + 1]):
            start = self.rankings.size()
            self.walk(base, base.steps[e].head, depth + 1, ranking << 4 | base.steps[e].label)
            set_run(&self.at[base.steps[e].label * self.words + depth], self.n, start, self.rankings.size())
        return 0

    cdef uint64_t ranking(self, const int* order, int length, int w) noexcept:
        """Word w of the candidates that rank some alternatives in this order."""
        cdef uint64_t members = ~0ULL
        cdef int t
        for t in range(length - 1):
            members &= self.before[(order[t] * self.n + order[t + 1]) * self.words + w]
        return members
