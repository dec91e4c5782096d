"""Canonical forms and automorphisms, without listing orders."""

from cpython.exc cimport PyErr_CheckSignals

from .bits cimport MAX_N, scramble
from .lattice cimport Step, code_word


cdef inline int compare(vector[uint32_t]& one, vector[uint32_t]& other) noexcept nogil:
    cdef size_t e
    for e in range(one.size()):
        if one[e] != other[e]:
            return -1 if one[e] < other[e] else 1
    return 0


cdef inline uint64_t step_colour(Step step, const uint64_t* up, const uint64_t* down) noexcept nogil:
    # Symmetric in up and down, so that the dual has the same colours.
    return scramble((2 * up[step.tail] + 1) * (2 * down[step.head] + 1))


cdef inline uint64_t weight(Canoniser form, Step step) noexcept:
    if not form.marks[step.label]:
        return 1
    return scramble(form.marks[step.label] + step_colour(step, form.ways[0].data(), form.ways[1].data())) | 1


cdef class Canoniser:
    """Finds canonical forms, reusing its scratch space from one lattice to the next."""

    def __cinit__(self):
        # Pairs are vectors, because Cython never destroys the members of an array.
        self.ways.resize(2)
        self.marked_ways.resize(2)
        self.best.resize(2)

    cdef int colour(self, Lattice lattice) except -1:
        cdef const Step* steps = lattice.steps.data()
        cdef int count = lattice.steps.size(), e, x
        self.lattice = lattice
        self.ways[0].assign(lattice.nodes, 0)
        self.ways[1].assign(lattice.nodes, 0)
        self.colours.assign(lattice.n, 0)
        cdef uint64_t* up = self.ways[0].data()
        cdef uint64_t* down = self.ways[1].data()
        cdef uint64_t* colours = self.colours.data()
        cdef uint64_t shared = 0, below = 0, above = 0
        up[lattice.bottom] = down[lattice.top] = 1
        for e in range(count):
            up[steps[e].head] += up[steps[e].tail]
            down[steps[count - 1 - e].tail] += down[steps[count - 1 - e].head]
        for e in range(count):
            colours[steps[e].label] += step_colour(steps[e], up, down)
        for x in range(lattice.n):
            shared += scramble(colours[x])
        for x in range(lattice.nodes):
            below += scramble(up[x])
            above += scramble(down[x])
        self.invariant[0], self.invariant[1] = shared + below, shared + above
        return 0

    cdef bint may_be_symmetric(self, bint mirror) noexcept:
        """False only if no relabelling but the identity gives the domain (or, with mirror, its dual)."""
        cdef int x, y
        cdef bint tie = mirror and self.invariant[0] == self.invariant[1]
        for x in range(self.lattice.n):
            for y in range(x):
                tie |= self.colours[x] == self.colours[y]
        return tie

    cdef int run(self, Lattice lattice, bint mirror) except -1:
        """Label a non-empty lattice; with mirror, label the lead of it and its dual."""
        cdef int lead, x, order
        cdef uint32_t word
        self.colour(lattice)
        self.self_dual = False
        if self.invariant[0] == self.invariant[1]:
            self.search(1)
            self.search(0)
            order = compare(self.best[0].code, self.best[1].code)
            self.self_dual, lead = order == 0, order > 0
        else:
            lead = self.invariant[1] < self.invariant[0]
            self.search(lead)
        self.ident = 0
        for word in self.best[lead].code:
            self.ident = (self.ident << 7 | self.ident >> 57) * 0x9E3779B97F4A7C15ULL + word
        self.ident = scramble(self.ident) | 2  # never 0, which stands for no domain
        self.side = lead if mirror else 0
        self.is_lead = self.side == lead
        self.ident = self.ident >> 1 << 1 | (not self.is_lead)
        if not self.is_lead:
            self.best[0].label.resize(lattice.n)
            for x in range(lattice.n):
                self.best[0].label[x] = lattice.n - 1 - self.best[1].label[x]
            self.face(0)
            self.encode(self.best[0])
        return 0

    cdef bytes code(self):
        return (<char*>self.best[self.side].code.data())[:4 * self.best[self.side].code.size()]

    cdef vector[uint8_t] orbits(self):
        """For each alternative, the least canonical label in its orbit."""
        cdef vector[uint8_t] first
        cdef int x, y
        cdef size_t g
        cdef bint changed = True
        for x in self.best[self.side].label:
            first.push_back(x)
        while changed:
            changed = False
            for g in range(self.label_maps.size()):
                for x in range(self.lattice.n):
                    y = self.label_maps[g][x]
                    changed |= first[x] != first[y]
                    first[x] = first[y] = min(first[x], first[y])
        return first

    cdef bytes dual_labels(self):
        """If self-dual, what each canonical label becomes in the dual (least of its orbit); else empty."""
        cdef vector[uint8_t] first
        cdef char image[MAX_N]
        cdef int x
        if not self.self_dual:
            return b""
        first = self.orbits()
        for x in range(self.lattice.n):
            image[self.best[1].label[x]] = first[x]
        return image[:self.lattice.n]

    cdef int face(self, int direction) except -1:
        """List the steps that leave each node, upwards (0) or downwards (1)."""
        cdef int nodes = self.lattice.nodes, v
        cdef Step step
        self.direction = direction
        self.first_arc.assign(nodes + 2, 0)
        self.arcs.resize(self.lattice.steps.size())
        cdef int32_t* first = self.first_arc.data()
        cdef Arc* arcs = self.arcs.data()
        for step in self.lattice.steps:
            first[(step.head if direction else step.tail) + 2] += 1
        for v in range(2, nodes + 2):
            first[v] += first[v - 1]
        for step in self.lattice.steps:
            v = (step.head if direction else step.tail) + 1
            arcs[first[v]] = Arc(step.tail if direction else step.head, step.label)
            first[v] += 1
        return 0

    cdef int search(self, int direction) except -1:
        cdef int count
        self.face(direction)
        self.label_maps.clear()
        self.node_maps.clear()
        self.best[direction].code.clear()
        self.first.code.clear()
        self.walk.resize(self.lattice.n)
        self.marks.assign(self.lattice.n, 0)
        self.orbit.assign(self.lattice.n, 1)
        self.descend(self.lattice.top if direction else self.lattice.bottom, 0, self.colours.data())
        self.core = 1
        for count in self.orbit:
            if count > 1:
                self.core *= count
        return 0

    cdef int descend(self, int node, int depth, const uint64_t* colours) except -2:
        """Follow every arc of least colour. Returns the depth at which the search is to go on."""
        cdef const uint64_t* ahead = self.ways[1 - self.direction].data()
        cdef uint64_t lowest = ~0ULL, shade
        cdef vector[uint64_t] refined
        cdef int a, resume, ties = 0, chosen = 0
        cdef Arc arc
        if depth == self.lattice.n:
            return self.judge()
        for a in range(self.first_arc[node], self.first_arc[node + 1]):
            shade = colours[self.arcs[a].label] + ahead[self.arcs[a].to]
            if shade <= lowest:
                lowest, chosen, ties = shade, a, 1 + ties * (shade == lowest)
        if ties == 1:
            self.walk[depth] = self.arcs[chosen].label
            return self.descend(self.arcs[chosen].to, depth + 1, colours)
        for a in range(self.first_arc[node], self.first_arc[node + 1]):
            arc = self.arcs[a]
            if colours[arc.label] + ahead[arc.to] == lowest:
                self.walk[depth], self.marks[arc.label] = arc.label, scramble(depth + 1)
                self.refine(refined)
                resume = self.descend(arc.to, depth + 1, refined.data())
                self.marks[arc.label] = 0
                if resume < depth:
                    return resume
        return depth

    cdef int refine(self, vector[uint64_t]& colours) except -1:
        """Colour again, weighting paths by where they place the marked alternatives.

        One symmetry often swaps many pairs at once. Unless the first choice settles the others,
        k such pairs cost 2^k walks.
        """
        cdef const Step* steps = self.lattice.steps.data()
        cdef int count = self.lattice.steps.size(), e
        cdef Step step
        self.marked_ways[0].assign(self.lattice.nodes, 0)
        self.marked_ways[1].assign(self.lattice.nodes, 0)
        cdef uint64_t* up = self.marked_ways[0].data()
        cdef uint64_t* down = self.marked_ways[1].data()
        up[self.lattice.bottom] = down[self.lattice.top] = 1
        for e in range(count):
            step = steps[e]
            up[step.head] += up[step.tail] * weight(self, step)
            step = steps[count - 1 - e]
            down[step.tail] += down[step.head] * weight(self, step)
        colours.assign(self.colours.begin(), self.colours.end())
        for e in range(count):
            colours[steps[e].label] += step_colour(steps[e], up, down)
        return 0

    cdef int judge(self) except -2:
        """Compare a finished walk with the first and the best so far."""
        cdef Labelling* best = &self.best[self.direction]
        cdef Labelling* leaf = best if best.code.empty() else &self.leaf
        cdef int n = self.lattice.n, depth, order
        leaf.label.resize(n)
        for depth in range(n):
            leaf.label[self.walk[depth]] = depth
        self.encode(leaf[0])
        if leaf == best:
            return n
        PyErr_CheckSignals()
        if self.first.code.empty():
            self.first = best[0]
        if compare(leaf.code, self.first.code) == 0:
            depth = self.note_automorphism(self.first)
            self.orbit[depth] += 1
            return depth
        order = compare(leaf.code, best.code)
        if order == 0:
            return self.note_automorphism(best[0])
        if order < 0:
            best[0] = leaf[0]
        return n

    cdef int note_automorphism(self, Labelling& known) except -1:
        """Record the map from a known walk to this one. Below where they part, nothing is new."""
        cdef vector[int32_t] labels, nodes
        cdef int x, depth = 0
        for x in known.label:
            labels.push_back(self.walk[x])
        for x in known.number:
            nodes.push_back(self.queue[x])
        self.label_maps.push_back(labels)
        self.node_maps.push_back(nodes)
        while known.label[self.walk[depth]] == depth:
            depth += 1
        return depth

    cdef int encode(self, Labelling& into) except -1:
        """Write the code under `into.label`, numbering the nodes breadth first."""
        cdef int nodes = self.lattice.nodes, reached = 1, done = 0, at, a, k, start, to, new
        cdef uint32_t entry
        into.code.resize(self.arcs.size())
        into.number.assign(nodes, 0)
        self.queue.resize(nodes + 1)
        cdef uint32_t* code = into.code.data()
        cdef int32_t* number = into.number.data()
        cdef int32_t* queue = self.queue.data()
        cdef const int32_t* label = into.label.data()
        cdef const int32_t* first = self.first_arc.data()
        cdef const Arc* arcs = self.arcs.data()
        queue[0] = self.lattice.top if self.direction else self.lattice.bottom
        for at in range(nodes - 1):
            start = done
            for a in range(first[queue[at]], first[queue[at] + 1]):  # a branch-free insertion sort
                entry = <uint32_t>label[arcs[a].label] << 24 | arcs[a].to
                for k in range(start, done):
                    code[k], entry = min(code[k], entry), max(code[k], entry)
                code[done] = entry
                done += 1
            for k in range(start, done):
                to = code[k] & 0xFFFFFF
                new = number[to] == 0
                number[to] |= reached & -new
                queue[reached] = to
                reached += new
                code[k] = code_word(number[to], code[k] >> 24)
            code[done - 1] |= 1
        return 0


cdef class Form:
    """The canonical form of a domain: two domains are isomorphic exactly when their codes are equal.

    `labels[x]` is the canonical name of alternative x, `generators` generate the automorphism
    group as maps of the given alternatives, and `core` is the order of that group.
    """

    cdef readonly bytes code, labels, dual_labels
    cdef readonly uint64_t ident
    cdef readonly object core
    cdef readonly list generators

    def __init__(self, Lattice lattice not None, bint mirror=False):
        cdef Canoniser canoniser = Canoniser()
        if not lattice.nodes:
            raise ValueError("an empty domain has no canonical form")
        canoniser.run(lattice, mirror)
        self.code = canoniser.code()
        self.labels = bytes(list(canoniser.best[canoniser.side].label))
        self.dual_labels = canoniser.dual_labels()
        self.ident = canoniser.ident
        self.core = canoniser.core
        self.generators = canoniser.label_maps
