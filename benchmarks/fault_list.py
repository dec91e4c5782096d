"""The faults that faults.py seeds, one at a time, and the searches that it runs with them."""

from pathlib import PurePosixPath
from typing import NamedTuple

# Each takes seconds, and goes depth first, so that it has a ledger. f(8) is 224, but a sample would cover
# most of the search from there.
SEARCHES = {
    "h(10)": "--n 10 --class peak-pit --min-size 1104 --bound window --store-to 5",
    "f(8)": "--n 8 --class maximal --min-size 210 --bound window --store-to 6",
    "h(11)": "--n 11 --class peak-pit --min-size 2452 --bound cliques --store-to 7",
    "g(12)": "--n 12 --class peak-pit --maximum-width --min-size 5034 --bound cliques --store-to 7",
    "c(11)": "--n 11 --class maximal --rules 1N3,3N1 --min-size 2322 --bound cliques --store-to 7",
}


class Fault(NamedTuple):
    """A change to one line of a file under cython_ext/, and a search whose counts it changes."""

    description: str
    search: str
    file: str
    old: str
    new: str

    @property
    def module(self) -> str:
        """The module to compile again. The headers that have faults belong to their folder's search."""
        path = PurePosixPath(self.file)
        return str(path.with_name("insertions.pyx") if path.suffix == ".h" else path)


# None is in the canonical form: with each one tried, the search's own checks kept it from giving a result.
FAULTS = [
    Fault(
        "size bound: too tight by one",
        "f(8)",
        "complete/census_counts.h",
        "CD_AT_MOST(lost, spare)",
        "CD_AT_MOST(lost + 1, spare)",
    ),
    Fault(
        "size bound: the count of falls reads the wrong side",
        "h(10)",
        "complete/census_falls.h",
        "~CD_ZERO(instead.above)",
        "~CD_ZERO(instead.below)",
    ),
    Fault(
        "size bound: one never-middle branch is dropped",
        "f(8)",
        "complete/insertions.pyx",
        "for kind in range(9):",
        "for kind in range(8):",
    ),
    Fault(
        "fibre test: the falls of one alternative are left out",
        "f(8)",
        "complete/fibres.pyx",
        "self.alternatives - fibres",
        "(self.alternatives - 1) - fibres",
    ),
    Fault(
        "maximality, by size: room for just one order is overlooked",
        "h(10)",
        "complete/insertions.pyx",
        ".estimate() != size",
        ".estimate() > size + 1",
    ),
    Fault(
        "clique bound: the score is too tight by one",
        "h(11)",
        "cliques/children.h",
        "wanted.target.weights) < wanted.target.least",
        "wanted.target.weights) <= wanted.target.least",
    ),
    Fault(
        "clique bound: the quick bound adds only 8 alternatives",
        "c(11)",
        "cliques/branch.h",
        "std::accumulate(heaviest, heaviest + 16,",
        "std::accumulate(heaviest, heaviest + 8,",
    ),
    Fault(
        "clique bound: the last place on an axis is dropped",
        "c(11)",
        "cliques/insertions.pyx",
        "for new in range(self.n):",
        "for new in range(self.n - 1):",
    ),
    Fault(
        "clique bound: the test of width misses one case",
        "g(12)",
        "cliques/branch.h",
        "(from[AFTER_NEW] || to[BEFORE_NEW])",
        "from[AFTER_NEW]",
    ),
    Fault(
        "maximality, by cliques: a mask has only 8 bits",
        "h(11)",
        "cliques/chains.h",
        "swaps[16] = {}, lacking = 0;",
        "swaps[16] = {}; uint8_t lacking = 0;",
    ),
    Fault(
        "first base: the last two copies are not compared",
        "g(12)",
        "descent/first_base.pyx",
        "self.copies.size() > 1",
        "self.copies.size() > 2",
    ),
    Fault(
        "walk: a child is skipped after each pause",
        "h(11)",
        "descent/descent.pyx",
        "self.start[n], self.stop[n] = start, stop",
        "self.start[n], self.stop[n] = start + 1, stop",
    ),
    Fault(
        "ledger: a self-dual class is counted twice",
        "c(11)",
        "descent/descent.pyx",
        "classes += 1 + domain.has_dual",
        "classes += 2",
    ),
]
