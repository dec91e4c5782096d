"""Bit sets over the ways to insert one alternative into the orders of a domain."""

cimport cython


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
        cdef int n = base.n + 1, new = base.n, a, b, block, place, e
        cdef uint64_t later, earlier, all_orders
        if n > 16:
            raise ValueError("a base has at most 15 alternatives")
        self.n, self.orders = n, <int>base.estimate()
        self.blocks = (self.orders + 63) // 64
        self.words = self.blocks * n
        self.first_step.assign(base.nodes + 1, base.steps.size())
        for e in reversed(range(<int>base.steps.size())):
            self.first_step[base.steps[e].tail] = e
        self.everything.assign(self.words, 0)
        self.at.assign(new * self.words, 0)
        self.before.resize(n * n * self.words)
        self.rankings.clear()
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
