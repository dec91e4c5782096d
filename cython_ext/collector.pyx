"""The way out of the kernels: children become the tuples that cdmpi.finds describes."""


cdef Source source_of(int n, tuple parent, int deleted) except *:
    cdef uint64_t ident = parent[5]
    cdef bytes labels = parent[3], dual_labels = parent[6]
    if labels:  # such lists are never folded by duality
        return Source([ident, 0], [labels[deleted] + 1, 0])
    if dual_labels:
        return Source([ident, ident], [deleted + 1, dual_labels[deleted] + 1])
    return Source([ident, ident ^ 1], [deleted + 1, n - deleted])


cdef class Collector(Sink):
    """Passes each child to `offer(find, i, j)`, which answers with the size now needed.

    i and j are the canonical labels of the last two alternatives: in a merge, the new ones.
    With `mirror`, a find stands for a domain and its dual.
    """

    def __init__(self, offer, double floor, bint mirror, int born):
        self.offer, self.floor, self.mirror, self.born = offer, floor, mirror, born
        self.canoniser = Canoniser()
        self.how = ENUMERATION  # with no sources, until a Merger sets both

    cdef int take(self, Lattice child, double size) except -1:
        cdef Canoniser form = self.canoniser
        cdef Origin origins[2]
        cdef int row, side, p
        form.run(child, self.mirror)
        for row in range(2):
            side = row ^ form.side
            origins[row].how = self.how
            for p in range(2):
                origins[row].parents[p] = self.sources[p].ident[side]
                origins[row].deleted[p] = self.sources[p].deleted[side]
        find = (
            <uint64_t>size if size < 2.0 ** 52 else child.size(), form.code(), self.born, b"",
            (<char*>origins)[:sizeof(Origin) * (1 + self.mirror)], form.ident, form.dual_labels(),
        )
        self.floor = self.offer(
            find, form.best[form.side].label[child.n - 2], form.best[form.side].label[child.n - 1]
        )
        return 0
