"""The pivot method: every large completion of a merge, with few of them counted and fewer built."""

from libc.math cimport INFINITY
from libc.string cimport memset

from .bits cimport everything, small_set_t, word
from .lattice cimport Step
from .overlap cimport BOTH, WITH, WITHOUT, insert_two


cdef class Sink:
    cdef int take(self, Lattice child, double size) except -1:
        raise NotImplementedError


cdef int find_tree(Insertion& sides, vector[int32_t]& tree) except -1:
    cdef size_t v
    tree.clear()
    for v in range(sides.size()):
        if sides[v] == BOTH:
            tree.push_back(v)
    return 0


cdef inline int corners_of(int first, int second) noexcept nogil:
    return first * ((second & WITHOUT) + 2 * (second & WITH))


cdef class Completer:
    """Merges insertions into one overlap and passes the completions to a sink."""

    def __cinit__(self, Sink sink):
        self.sink = sink
        self.child = Lattice()
        self.middle.resize(2)

    cdef int use_overlap(self, Lattice overlap) except -1:
        self.overlap = overlap
        overlap.find_sets()
        self.below.resize(overlap.nodes)
        self.above.resize(overlap.nodes)
        self.ways.resize(overlap.nodes)
        self.corners.resize(overlap.nodes)
        self.removed.assign(overlap.nodes, 0)
        self.middle[0].resize(overlap.steps.size() + 1)
        self.middle[1].resize(overlap.steps.size() + 1)
        return 0

    cdef int use_first(self, Insertion& sides, vector[int32_t]& tree) except -1:
        cdef int low = 0, high = 0, shared
        cdef Step step
        self.sides[0], self.tree[0] = sides.data(), &tree
        self.without_first.resize(self.overlap.steps.size() + 1)
        self.with_first.resize(self.overlap.steps.size() + 1)
        for step in self.overlap.steps:
            shared = sides[step.tail] & sides[step.head]
            self.without_first[low] = self.with_first[high] = Link(step.tail, step.head)
            low += shared & WITHOUT
            high += shared >> 1
        self.without_first.resize(low)
        self.with_first.resize(high)
        return 0

    cdef int merge(self, Insertion& sides, vector[int32_t]& tree) except -1:
        cdef int v, first
        cdef size_t s
        cdef double size = 0, best
        cdef Square* square
        self.merges += 1
        self.sides[1], self.tree[1] = sides.data(), &tree
        self.squares.clear()
        for v in tree:
            if self.sides[0][v] == BOTH:
                self.squares.push_back(Square(self.overlap.sets[v], v, [0, 0, 0, 0], 0))
        if self.squares.empty():
            return 0

        self.count_outside()
        for first in range(2):
            size += self.count_middle(first)
            for s in range(self.squares.size()):
                square = &self.squares[s]
                square.loss[1 + first] = self.below[square.node] * self.ways[square.node]
        if size < self.sink.floor:
            return 0

        best = self.bound(size)
        for s in range(self.squares.size()):
            self.pivot = s
            if best + self.squares[s].least_loss >= self.sink.floor and self.find_branches():
                self.choose(0, size - self.branches[0].least_loss, self.sides[0] == self.sides[1])
        return 0

    cdef void count_outside(self) noexcept:
        """Count paths in corner 0 and in corner 3, and pick out the middle's steps on the way."""
        cdef const uint8_t* second = self.sides[1]
        cdef double* below = self.below.data()
        cdef double* above = self.above.data()
        cdef double[4] is_without = [0, 1, 0, 1]
        cdef double[4] is_with = [0, 0, 1, 1]
        cdef Link* middle
        cdef Link link
        cdef int e, count = 0
        memset(below, 0, self.overlap.nodes * sizeof(double))
        memset(above, 0, self.overlap.nodes * sizeof(double))
        below[self.overlap.bottom] = above[self.overlap.top] = 1

        middle = self.middle[1].data()
        for link in self.without_first:
            below[link.head] += below[link.tail] * is_without[second[link.head]]
            middle[count] = link
            count += (second[link.tail] & second[link.head]) >> 1
        self.middle_size[1] = count
        for e in range(count // 2):  # the middle is counted from the top down
            middle[e], middle[count - 1 - e] = middle[count - 1 - e], middle[e]

        middle, count = self.middle[0].data(), 0
        for e in reversed(range(<int>self.with_first.size())):
            link = self.with_first[e]
            above[link.tail] += above[link.head] * is_with[second[link.tail]]
            middle[count] = link
            count += second[link.tail] & second[link.head] & WITHOUT
        self.middle_size[0] = count

    cdef double count_middle(self, int first) noexcept:
        """The surviving orders in which insertion `first` is placed before the other."""
        cdef const Link* middle = self.middle[first].data()
        cdef const uint8_t* removed = self.removed.data()
        cdef double* ways = self.ways.data()
        cdef int corner = 2 << first, e, v
        cdef size_t t
        cdef double total = 0
        for e in range(self.middle_size[first]):
            ways[middle[e].tail] = ways[middle[e].head] = 0
        for t in range(self.tree[first].size()):
            ways[self.tree[first][0][t]] = 0
        for t in range(self.tree[1 - first].size()):
            v = self.tree[1 - first][0][t]
            ways[v] = 0 if removed[v] & (corner | 8) else self.above[v]
        for e in range(self.middle_size[first]):
            ways[middle[e].tail] += ways[middle[e].head]
        for t in range(self.tree[first].size()):
            v = self.tree[first][0][t]
            total += 0 if removed[v] & (corner | 1) else self.below[v] * ways[v]
        return total

    cdef double bound(self, double size) noexcept:
        """What is left of `size` if every square loses the cheapest corner that it could."""
        cdef set_t full = everything(self.overlap.n)
        cdef Square* square
        cdef size_t s
        cdef int c
        if self.overlap.n <= 64:
            survey[small_set_t](self, <small_set_t>full)
        else:
            survey[set_t](self, full)
        for s in range(self.squares.size()):
            square = &self.squares[s]
            square.loss[0] = square.least_loss = square.loss[1] + square.loss[2]
            square.loss[3] = 2 * self.below[square.node] * self.above[square.node]
            for c in range(1, 4):
                if (square.members & ~self.in_some[c]) | (~square.members & self.in_all[c]):
                    square.least_loss = min(square.least_loss, square.loss[c])
            size -= square.least_loss
        return size

    cdef bint find_branches(self) except -1:
        """Split the squares into branches. False if this pivot has no completion."""
        cdef set_t pivot = self.squares[self.pivot].members
        cdef set_t bannable[4]  # the k whose pattern (k unlike the pivot, corner c) only squares have
        cdef Branch branch
        cdef Branch* other
        cdef int s, b, c
        cdef double ahead = 0, cheapest, share
        for c in range(4):
            bannable[c] = (~pivot & ~self.in_some[c]) | (pivot & self.in_all[c])
        if ~(bannable[0] | bannable[1] | bannable[2] | bannable[3]):
            return False
        self.branches.clear()
        for s in range(<int>self.squares.size()):
            if s != self.pivot:
                branch.differs, branch.loss = self.squares[s].members ^ pivot, self.squares[s].loss
                if not branch.differs & (branch.differs - 1 | pivot):
                    # Just above the pivot, corners 1 and 2 also carry orders that began at the pivot.
                    share = 1 + self.below[self.squares[self.pivot].node] / self.below[self.squares[s].node]
                    branch.loss[1] *= share
                    branch.loss[2] *= share
                for b in reversed(range(<int>self.branches.size())):
                    other = &self.branches[b]
                    if other.differs & branch.differs:
                        branch.differs |= other.differs
                        for c in range(4):
                            branch.loss[c] += other.loss[c]
                        other[0] = self.branches.back()
                        self.branches.pop_back()
                self.branches.push_back(branch)
        self.branches.push_back(Branch(0, [0, 0, 0, 0], 0, 0, 0))  # ends the list
        for b in reversed(range(<int>self.branches.size() - 1)):
            other = &self.branches[b]
            other.options, cheapest = 0, INFINITY
            for c in range(4):
                if not other.differs & ~bannable[c]:
                    other.options |= 1 << c
                    cheapest = min(cheapest, other.loss[c])
            if not other.options:
                return False
            ahead += cheapest
            other.least_loss = ahead  # of this branch and all later ones
        return True

    cdef int choose(self, size_t depth, double bound, bint interchangeable) except -1:
        """Try each corner for each branch while `bound`, which assumes the best for the rest, allows."""
        cdef Branch* branch = &self.branches[depth]
        cdef int c
        if bound < self.sink.floor:
            return 0
        if depth + 1 == self.branches.size():
            return self.finish()
        bound += branch.least_loss - branch[1].least_loss
        for c in range(4):
            # While the two insertions are alike, corners 1 and 2 give the same child.
            if branch.options >> c & 1 and not (interchangeable and c == 2):
                branch.corner = c
                self.choose(depth + 1, bound - branch.loss[c], interchangeable and c != 1)
        return 0

    cdef int finish(self) except -1:
        cdef set_t pivot = self.squares[self.pivot].members
        cdef Square* square
        cdef size_t s, b
        cdef int v
        cdef double size
        for s in range(self.squares.size()):
            square = &self.squares[s]
            for b in range(self.branches.size()):
                if self.branches[b].differs & (square.members ^ pivot):
                    self.removed[square.node] = 1 << self.branches[b].corner
        size = self.count_middle(0) + self.count_middle(1)
        if size >= self.sink.floor:
            for v in range(self.overlap.nodes):
                self.corners[v] = corners_of(self.sides[0][v], self.sides[1][v]) & ~self.removed[v]
            insert_two(self.overlap, self.corners.data(), self.child, self.scratch)
            self.sink.take(self.child, size)
        for s in range(self.squares.size()):
            self.removed[self.squares[s].node] = 0
        return 0


cdef void survey(Completer merge, word full) noexcept:
    """Find `in_some` and `in_all`: the patterns that sets other than squares have."""
    cdef word in_some[16]
    cdef word in_all[16]
    cdef const set_t* sets = merge.overlap.sets.data()
    cdef int v, c, kind
    for kind in range(16):
        in_some[kind], in_all[kind] = 0, full
    for v in range(merge.overlap.nodes):
        kind = merge.sides[0][v] + 4 * merge.sides[1][v]
        in_some[kind] |= <word>sets[v]
        in_all[kind] &= <word>sets[v]
    for c in range(4):
        merge.in_some[c], merge.in_all[c] = 0, full
        for kind in range(5, 15):
            if corners_of(kind & 3, kind >> 2) >> c & 1:
                merge.in_some[c] |= in_some[kind]
                merge.in_all[c] &= in_all[kind]
    # No never condition bans the empty pattern or the whole triple.
    merge.in_all[0], merge.in_some[3] = 0, full
