"""Sampling a search by descents: both programs extend a base, then some of its children, and so on upward."""

import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import filterfalse, islice

import numpy as np

from ..second import levels
from ..second.bounds import Level, answers_for, plan_for
from ..second.workplace import Failure, OutOfTime
from . import first, stored
from .children import BothPrograms
from .stored import StoredSearch

BATCH_SECONDS = 0.3  # a batch of bases grows until it takes about this long
# One large base could take all the time. So a batch that is no uniform draw is given up after this share.
MOST_SHARE = 0.05
MOST_DRAWS = 10**6  # from one level, on all ranks together
MOST_WAITING, MOST_REMEMBERED = 10_000, 100_000  # on one level
TESTED_ANSWERS, FOLLOWED_ANSWERS = 5000, 20


@dataclass
class Covered:
    """How much of one level a sample has compared."""

    drawn: int = 0  # bases drawn uniformly from the run's file of the level below
    reached: int = 0  # other bases
    children: int = 0
    looked_up: int = 0  # children that were also found in the run's file of this level


@dataclass
class _Supply:
    """One source of bases for a level. `take` returns up to so many, and none if it has run dry for now."""

    level: Level
    is_uniform: bool
    take: Callable[[int], list[bytes]]
    seconds: float = 0
    batch: int = 1


@dataclass
class _Waiting:
    """Domains that both programs have found, and that may be taken as bases."""

    random: np.random.Generator
    lines: list[bytes] = field(default_factory=list)

    def take(self, count: int) -> list[bytes]:
        """Take some domains. Half are drawn, and half are the largest, since few others lead to the top."""
        self.lines.sort(key=levels.size_of, reverse=True)
        half = (count + int(self.random.integers(2))) // 2
        others = [self.lines[half + at] for at in self.random.permutation(len(self.lines[half:]))]
        taken, self.lines = self.lines[:half] + others[: count - half], others[count - half :]
        return taken

    def add(self, lines: list[bytes]) -> None:
        self.lines += lines
        if len(self.lines) > 2 * MOST_WAITING:
            self.lines = self.take(MOST_WAITING)


class Descents:
    """One rank's share of the descents. All ranks have the same `seed`, and draw different bases."""

    def __init__(self, both: BothPrograms, search: StoredSearch, seed: int, rank: int, ranks: int) -> None:
        self.both, self.search, self.levels = both, search, plan_for(search.claim).levels
        self.covered = {level.n: Covered() for level in self.levels}
        self._done: dict[int, set[int]] = {level.n: set() for level in self.levels}  # bases, by their ids
        self._found: dict[int, set[bytes]] = {n: set() for n in search.files}
        self._waiting = {level.n: _Waiting(np.random.default_rng([seed, rank])) for level in self.levels}
        self._waiting[3].add([levels.FIRST_BASE])
        self._supplies = [_Supply(level, False, self._waiting[level.n].take) for level in self.levels]
        for level in self.levels:
            if below := search.files.get(level.n - 1):
                random = np.random.default_rng([seed, level.n])
                rows = random.choice(below.count, min(below.count, MOST_DRAWS), replace=False)[rank::ranks]
                draws = stored.lines_in_turn(below.path, rows.tolist())
                self._supplies.append(_Supply(level, True, partial(_next_few, draws)))

    def _compare(self, level: Level, bases: list[bytes], is_uniform: bool, deadline: float) -> None:
        claim, covered, done = self.search.claim, self.covered[level.n], self._done[level.n]
        fresh = {key: base for key, base in first.leads(claim, level.n - 1, bases).items() if key not in done}
        both = self.both if is_uniform else replace(self.both, deadline=min(deadline, self.both.deadline))
        children = both.children(level, list(fresh.values())) if fresh else []
        if len(done) < MOST_REMEMBERED:
            done.update(fresh)
        covered.drawn += len(bases) if is_uniform else 0
        covered.reached += 0 if is_uniform else len(fresh)
        covered.children += len(children)
        if (found := self._found.get(level.n)) is not None and len(found) < MOST_REMEMBERED:
            found.update(children)
        if level.n + 1 in self._waiting:
            self._waiting[level.n + 1].add(list(first.leads(claim, level.n, children).values()))

    def check_answers(self, passes: first.Test) -> int:
        """Test the first domains of the result, and return how many. Their ancestors become bases."""
        path, last = self.search.last.path, answers_for(self.search.claim)
        answers = stored.text_of_rows(path, 0, TESTED_ANSWERS).splitlines(keepends=True)
        untimed = BothPrograms(self.both.workplace, self.both.claim)
        exhibit = partial(levels.exhibit, self.both.workplace, last.n)
        with stored.naming(path):
            forms = untimed.ask("forms", last, answers)
        for line in [*untimed.ask("unwanted", last, answers), *filterfalse(passes, forms)]:
            raise Failure(f"{path} wrongly holds {exhibit(line)}")
        for line, count in Counter(forms).most_common(1):
            if count > 1:
                raise Failure(f"{path} repeats {exhibit(line)}")
        # Children are looked up by their ids, so those must be the ids of these domains.
        for line, own, stated in zip(
            forms, first.ids(last.n, forms), stored.ids(path, len(forms)), strict=True
        ):
            if own != stated:
                raise Failure(f"{path} has a wrong id for {exhibit(line)}")
        lines = answers[:FOLLOWED_ANSWERS]
        for level in reversed(self.levels):
            lines = sorted(set(untimed.ask("parents", level, lines)))
            self._supplies.insert(0, _Supply(level, False, partial(_next_few, iter(lines))))
        return len(answers)

    def steps(self, seconds: float) -> Iterator[None]:
        """Compare batches of bases, with a pause after each and equal time for each supply, until all end.

        `seconds` is about the time that the descents will get.
        """
        patience = max(10 * BATCH_SECONDS, MOST_SHARE * seconds)
        while True:
            for supply in sorted(self._supplies, key=lambda own: (own.seconds, own.level.n)):
                started = time.monotonic()
                if bases := supply.take(supply.batch):
                    break
            else:
                return
            with suppress(OutOfTime):
                self._compare(supply.level, bases, supply.is_uniform, started + patience)
            took = time.monotonic() - started
            supply.seconds += took
            supply.batch = max(1, min(4 * len(bases), int(len(bases) * BATCH_SECONDS / took)))
            yield

    def look_up(self, passes: first.Test) -> None:
        """Check that the run's files hold the children that were found, if those pass a test."""
        for n, found in self._found.items():
            lines = sorted(filter(passes, found))
            ids, path = np.array(first.ids(n, lines), np.uint64), self.search.files[n].path
            is_there = np.zeros(len(ids), bool)
            for batch in stored.id_batches(path) if lines else ():
                is_there |= np.isin(ids, batch)
                self.both.workplace.tick()
            for at in np.flatnonzero(~is_there):
                raise Failure(f"{path} lacks {levels.exhibit(self.both.workplace, n, lines[at])}")
            self.covered[n].looked_up = len(lines)


def _next_few(lines: Iterator[bytes], count: int) -> list[bytes]:
    return list(islice(lines, count))
