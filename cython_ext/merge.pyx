"""The units of the search on copious peak-pit lists: scan, merge and restrict."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libcpp.vector cimport vector

from ..errors import LimitError

from .canonical cimport Canoniser
from .collector cimport MERGE, RESTRICTION, Collector, Source, dual_of, source_of
from .lattice cimport Lattice
from .overlap cimport Insertion, Parent
from .pivot cimport Completer, find_tree

cdef size_t MAX_IMAGES = 1 << 14


cdef cppclass Image:  # an entry, laid on the canonical overlap in one of the ways that it fits
    Insertion sides
    vector[int32_t] tree
    Source source
    int entry    # its place in the tile
    int overlap  # equal keys need not mean equal overlaps
    bint first   # is it the entry's first image?


@cython.final
cdef class Merger:
    """Works on parents with n alternatives. An *entry* is a parent and an alternative to delete."""

    cdef int n
    cdef Collector collector
    cdef Completer completer
    cdef Canoniser canoniser
    cdef Parent parent
    cdef Lattice overlap
    cdef Insertion sides
    cdef vector[int32_t] tree
    cdef vector[Image] images  # grows but never shrinks, so that its members keep their storage
    cdef size_t image_count
    cdef vector[Insertion] orbit

    def __init__(self, int n, Collector collector not None):
        self.n, self.collector = n, collector
        self.completer = Completer(collector)
        self.canoniser, self.parent, self.overlap = Canoniser(), Parent(), Lattice()

    @property
    def merges(self):
        return self.completer.merges

    cdef vector[int] open(self, tuple parent) except *:
        """Load a parent and list its alternatives, one from each orbit of its symmetries."""
        cdef vector[int] distinct
        cdef vector[uint8_t] first
        cdef bytes dual_labels = parent[6] if self.collector.mirror else b""
        cdef int x
        self.parent.load(self.n, parent[1])
        self.canoniser.run(self.parent.lattice, False)
        first = self.canoniser.orbits()
        for x in range(self.n):
            if first[x] == self.canoniser.best[0].label[x] and not (
                dual_labels and dual_labels[first[x]] < first[x]
            ):
                distinct.push_back(x)
        return distinct

    def scan(self, tuple parent, uint64_t[::1] keys, const uint8_t[::1] wanted, bint fresh):
        """Key the wanted entries of a parent by their overlaps; if fresh, merge each with itself.

        A key is 0 for an entry that is not needed, and odd if the overlap may have symmetries.
        """
        cdef Canoniser form = self.canoniser
        cdef bint mirror = self.collector.mirror
        cdef uint64_t key
        self.collector.how = MERGE
        for x in self.open(parent):
            if not wanted[x]:
                continue
            self.parent.delete(x, self.overlap, self.sides)
            form.colour(self.overlap)
            key = min(form.invariant[0], form.invariant[1]) if mirror else form.invariant[0]
            keys[x] = key << 2 | 2 | form.may_be_symmetric(mirror)
            if fresh:
                self.collector.sources[0] = self.collector.sources[1] = source_of(self.n, parent, x)
                find_tree(self.sides, self.tree)
                self.completer.use_overlap(self.overlap)
                self.completer.use_first(self.sides, self.tree)
                self.completer.merge(self.sides, self.tree)

    def restrict(self, tuple parent):
        """Offer every large enough restriction of a parent to one alternative fewer."""
        cdef double size
        self.collector.how, self.collector.sources[1] = RESTRICTION, Source([0, 0], [0, 0])
        for x in self.open(parent):
            self.parent.delete(x, self.overlap, self.sides)
            size = self.overlap.estimate()
            if size >= self.collector.floor:
                self.collector.sources[0] = source_of(self.n, parent, x)
                self.collector.take(self.overlap, size)

    def merge(self, dict parents, const int64_t[::1] entries, const int64_t[:, ::1] tiles, tick):
        """Merge the pairs of some tiles (see cdmpi.search.groups). Entry e is (e // n, e % n)."""
        cdef int t, e, at = 0
        cdef list overlaps
        self.collector.how = MERGE
        for t in range(tiles.shape[0]):
            overlaps, self.image_count = [], 0
            for e in range(tiles[t, 2]):
                self.lay(parents[entries[at + e] // self.n], entries[at + e] % self.n, e, overlaps)
                if e % 32 == 31:
                    tick()
            at += tiles[t, 2]
            for e in range(len(overlaps)):
                self.overlap.load(self.n - 1, overlaps[e])
                self.merge_images(e, tiles[t, 0], tiles[t, 1], tick)
            tick()

    cdef int merge_images(self, int overlap, int rows, int first_column, tick) except -1:
        cdef Image* one
        cdef Image* other
        cdef size_t a, b
        self.completer.use_overlap(self.overlap)
        for a in range(self.image_count):
            one = &self.images[a]
            if one.first and one.entry < rows and one.overlap == overlap and a + 1 < self.image_count:
                self.completer.use_first(one.sides, one.tree)
                self.collector.sources[0] = one.source
                for b in range(a + 1, self.image_count):  # scan() has merged a with a
                    other = &self.images[b]
                    if other.entry >= first_column and other.overlap == overlap:
                        self.collector.sources[1] = other.source
                        self.completer.merge(other.sides, other.tree)
                        if self.completer.merges % 32 == 0:
                            tick()
        return 0

    cdef int lay(self, tuple parent, int x, int entry, list overlaps) except -1:
        """Add the images of an entry under all symmetries of its overlap."""
        cdef Canoniser form = self.canoniser
        cdef Source source = source_of(self.n, parent, x)
        cdef size_t start = self.image_count, k, v
        cdef int side, overlap
        cdef Image* image
        cdef uint8_t[2][4] seen_from = [[0, 1, 2, 3], [0, 2, 1, 3]]
        self.parent.load(self.n, parent[1])
        self.parent.delete(x, self.overlap, self.sides)
        form.run(self.overlap, self.collector.mirror)
        code = form.code()
        if code not in overlaps:
            overlaps.append(code)
        overlap = overlaps.index(code)
        self.find_orbit()
        for side in range(form.side, form.side + 1 + (form.self_dual and self.collector.mirror)):
            for k in range(self.orbit.size()):
                if self.image_count == self.images.size():
                    self.images.resize(self.image_count + 64)
                image = &self.images[self.image_count]
                image.sides.resize(self.sides.size())
                for v in range(self.sides.size()):
                    image.sides[form.best[side].number[v]] = seen_from[side][self.orbit[k][v]]
                find_tree(image.sides, image.tree)
                image.source = dual_of(source) if side else source
                image.entry, image.overlap, image.first = entry, overlap, self.image_count == start
                self.image_count += 1
        return 0

    cdef int find_orbit(self) except -1:
        """Close the current insertion under the automorphisms of its overlap."""
        cdef Insertion moved
        cdef size_t done = 0, g, v, k
        self.orbit.resize(1)
        self.orbit[0] = self.sides
        while done < self.orbit.size():
            for g in range(self.canoniser.node_maps.size()):
                moved.resize(self.sides.size())
                for v in range(moved.size()):
                    moved[self.canoniser.node_maps[g][v]] = self.orbit[done][v]
                for k in range(self.orbit.size()):
                    if self.orbit[k] == moved:
                        break
                else:
                    self.orbit.push_back(moved)
            if self.orbit.size() > MAX_IMAGES:
                raise LimitError(f"an overlap is too symmetric: a parent fits it in over {MAX_IMAGES} ways")
            done += 1
        return 0
