"""Sampling a depth-first search by ranges: repeating all that some roots lead to, beside the ledger."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from ..second.bounds import Level, plan_for
from ..second.workplace import Failure
from ..storage import ledger
from . import first, stored
from .children import BothPrograms
from .stored import StoredSearch

BATCH = 1000  # bases at a time
RANGES_FOR_A_PASS = 64  # whose roots are looked for in one pass over the roots' file


class Ranges:
    """The ledger of a search, with the file of its roots."""

    def __init__(self, search: StoredSearch, roots_n: int) -> None:
        self.search, self.roots = search, search.files[roots_n]
        self.table = ledger.read(search.last.path).table  # by range and n: classes, sum of ids, nodes
        self.levels = [level for level in plan_for(search.claim).levels if level.n > roots_n]
        self._agreed: set[int] = set()

    @property
    def numbers(self) -> list[int]:
        """The ranges that have roots."""
        return list(np.flatnonzero(self.table[:, self.roots.n, 0]).tolist())

    @property
    def highest(self) -> list[int]:
        """The ranges that reach the highest level below the last that any reaches, most nodes above it first.

        Only these can hide a domain that is lost on the way up from there, and a uniform draw may miss them.
        """
        below_last = range(self.roots.n, self.search.claim.n)
        n = max((n for n in below_last if self.table[:, n, 0].any()), default=self.roots.n)
        numbers: list[int] = np.flatnonzero(self.table[:, n, 0]).tolist()
        return sorted(numbers, key=lambda number: -int(self.table[number, n + 1, 2]))

    def share_of_nodes(self, numbers: Sequence[int]) -> float:
        nodes = self.table[:, :, 2].sum(axis=1)
        return float(nodes[list(numbers)].sum() / max(1, nodes.sum()))

    def check_totals(self) -> None:
        """Check that the ranges add up to the counts in the chain, which are what the search reports."""
        for n in range(self.roots.n, self.search.claim.n + 1):
            classes, id_sum, _ = self.table[:, n].sum(axis=0, dtype=np.uint64).tolist()
            if (classes, id_sum) != (self.search.links[n].classes, self.search.links[n].id_sum):
                raise Failure(f"{self.search.last.path}: for n={n}, its ledger does not add up to its chain")

    def _rows(self, numbers: Sequence[int]) -> dict[int, list[int]]:
        """Return the rows of the roots in each of some ranges."""
        rows: dict[int, list[int]] = {number: [] for number in numbers}
        start = 0
        for ids in stored.id_batches(self.roots.path):
            ranges = ledger.range_of(ids)
            for at in np.flatnonzero(np.isin(ranges, numbers)).tolist():
                rows[int(ranges[at])].append(start + at)
            start += len(ids)
        return rows

    def _walk(self, both: BothPrograms, n: int, lines: list[bytes]) -> Iterator[tuple[int, list[bytes]]]:
        """Yield some domains on n alternatives, and then all that they lead to, in batches with their n."""
        yield n, lines
        if n < self.search.claim.n:
            level: Level = self.levels[n - self.roots.n]
            bases = list(first.leads(self.search.claim, n, lines).values())
            for at in range(0, len(bases), BATCH):
                yield from self._walk(both, n + 1, both.children(level, bases[at : at + BATCH]))

    def _repeat(self, both: BothPrograms, number: int, rows: list[int], passes: first.Test) -> Iterator[None]:
        classes, id_sums = Counter[int](), Counter[int]()
        for n, lines in self._walk(both, self.roots.n, stored.lines_of_rows(self.roots.path, rows)):
            ids = first.ids(n, filter(passes, lines))
            classes[n] += len(ids)
            id_sums[n] += sum(ids)
            yield
        for n in range(self.roots.n, self.search.claim.n + 1):
            counted, id_sum, _ = self.table[number, n].tolist()
            if (counted, id_sum) != (classes[n], id_sums[n] % (1 << 64)):
                raise Failure(
                    f"{self.search.last.path}: for range {number} and n={n}, its ledger has {counted} classes"
                    f" with the sum of ids {id_sum}. Both programs now find {classes[n]}, with the sum"
                    f" {id_sums[n] % (1 << 64)}"
                )

    def steps(
        self, both: BothPrograms, numbers: Sequence[int], passes: first.Test, done: list[int]
    ) -> Iterator[None]:
        """Repeat some ranges in turn, with a pause after each batch. Those that agree are added to `done`."""
        for at in range(0, len(numbers), RANGES_FOR_A_PASS):
            for number, rows in self._rows(numbers[at : at + RANGES_FOR_A_PASS]).items():
                if number not in self._agreed:
                    yield from self._repeat(both, number, rows, passes)
                    self._agreed.add(number)
                done.append(number)
