"""The two ways to hold a domain compactly: by its steps, or by its triples."""

cimport cython

from .bits cimport scramble, set_t, singleton
from .lattice cimport Step
from .triples cimport build, realised

cdef enum:
    SLOTS = 1 << 13  # a full ideal has fewer sets than this in two levels


cdef class Packing:
    cdef int pack(self, vector[uint32_t]& code, uint8_t* out) except -1:
        raise NotImplementedError

    cdef int unpack(self, const uint8_t* packed, Lattice lattice) except -1:
        raise NotImplementedError

    cdef bytes table(self, const uint8_t* packed, Lattice scratch):
        """A table that defines the domain."""
        self.unpack(packed, scratch)
        return realised(scratch)


@cython.final
cdef class StepPacking(Packing):
    """For peak-pit domains with full ideals."""

    def __init__(self, int n):
        self.n, self.width = n, n * n
        self.label_hash = [scramble(x + 1) >> 32 for x in range(n)]
        self.set_hash.resize(self.width + 2)
        self.slots.resize(SLOTS)

    cdef int pack(self, vector[uint32_t]& code, uint8_t* out) except -1:
        cdef const uint32_t* words = code.data()
        cdef int e, count = self.width
        if <int>code.size() != count:
            raise ValueError("not a full ideal")
        for e in range(count):
            out[e] = <uint8_t>words[e]
        return 0

    cdef int unpack(self, const uint8_t* packed, Lattice lattice) except -1:
        cdef int count = self.width, tail = 0, reached = 1, level_end = 1, e, label, head, known
        cdef uint32_t slot
        cdef set_t members
        lattice.steps.resize(count)
        lattice.sets.resize(count + 2)
        cdef Step* steps = lattice.steps.data()
        cdef set_t* sets = lattice.sets.data()
        cdef const uint32_t* label_hash = self.label_hash.data()
        cdef uint32_t* set_hash = self.set_hash.data()
        cdef int32_t* slots = self.slots.data()
        sets[0] = 0
        for e in range(count):
            label = packed[e] >> 1
            members = sets[tail] | singleton(label)
            slot = set_hash[reached] = set_hash[tail] + label_hash[label]
            while True:
                head = slots[slot % SLOTS]
                known = (head >= level_end) & (head < reached)
                if not known & (sets[head] != members):
                    break
                slot += 1
            sets[reached] = members
            head = slots[slot % SLOTS] = reached + ((head - reached) & -known)
            reached += 1 - known
            steps[e] = Step(tail, head, label)
            tail += packed[e] & 1
            level_end = reached if tail == level_end else level_end
        lattice.n, lattice.nodes, lattice.bottom, lattice.top = self.n, reached, 0, tail
        return 0


@cython.final
cdef class TriplePacking(Packing):
    """For any domain that a table defines. `symbol_of` and `mask_of` translate to and from symbols."""

    def __init__(self, int n, bytes symbol_of not None, bytes mask_of not None):
        self.n, self.triples, self.halves = n, n * (n - 1) * (n - 2) // 6, len(mask_of) <= 16
        self.width = (self.triples + 1) // 2 if self.halves else self.triples
        self.symbol_of, self.mask_of = symbol_of.ljust(256, b"\0"), mask_of.ljust(256, b"\0")
        self.lattice = Lattice()

    cdef int pack(self, vector[uint32_t]& code, uint8_t* out) except -1:
        cdef int t
        self.lattice.load(self.n, code.data(), code.size())
        cdef bytes text = realised(self.lattice).translate(self.symbol_of)
        cdef const uint8_t* symbols = text  # a zero follows the last
        for t in range(self.width):
            out[t] = symbols[2 * t] | symbols[2 * t + 1] << 4 if self.halves else symbols[t]
        return 0

    cdef int unpack(self, const uint8_t* packed, Lattice lattice) except -1:
        cdef Lattice built = build(self.n, self.table(packed, lattice))
        lattice.steps.swap(built.steps)
        lattice.n, lattice.nodes, lattice.bottom, lattice.top = built.n, built.nodes, built.bottom, built.top
        return 0

    cdef bytes table(self, const uint8_t* packed, Lattice scratch):
        cdef vector[uint8_t] masks = vector[uint8_t](self.triples + 1)
        cdef const uint8_t* mask_of = self.mask_of
        cdef int t
        for t in range(self.triples):
            masks[t] = mask_of[packed[t >> 1] >> 4 * (t & 1) & 15 if self.halves else packed[t]]
        return (<char*>masks.data())[:self.triples]
