"""One level from the next: up by merging, or down by restriction. This is rank 0's part."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from .._kernels.pool import Pool
from ..engine.launch import Job, Tick
from ..engine.runner import Runner
from ..model.finds import CODE, Find
from ..storage.checkpoint import Progress
from . import groups, units
from .groups import Indices
from .method import Method

KeyCache = dict[bytes, NDArray[np.uint64]]  # by a parent's code


def find_bytes(n: int) -> int:
    """About the length of a pickled find."""
    return 4 * n * n + 100


@dataclass
class Step:
    """Offers the children of `parents`, which have n alternatives, to a pool.

    A parent is *fresh* unless an earlier step of this kind had it, under the same quota.
    """

    method: Method
    n: int
    parents: list[Find]
    fresh: NDArray[np.bool_]
    pool: Pool
    born: int

    def brief(self) -> units.Brief:
        return units.Brief(self.method, self.n, replace(self.pool.quota, least=self.pool.least), self.born)

    def go_up(self, runner: Runner, stamp: str = "", cache: KeyCache | None = None) -> Progress:
        """Do every merge that has a fresh parent. `cache` spares old parents a second scan."""
        keys = np.zeros((len(self.parents), self.n), np.uint64)
        progress = runner.begin(Progress(stamp, {self.n + 1: self.pool}, arrays={"keys": keys}))
        needed = np.ones(len(keys), bool)
        if cache:
            for row in np.flatnonzero(~self.fresh).tolist():
                if (known := cache.get(self.parents[row][CODE])) is not None:
                    keys[row], needed[row] = known, False
        runner.run(0, "scan", self._scan(progress, needed))
        if cache is not None:
            cache.clear()
            cache.update(zip((parent[CODE] for parent in self.parents), keys, strict=True))
        runner.run(1, "merge", self._merge(progress, groups.tile(keys, self.fresh, self._tile_side())))
        return progress

    def go_down(self, runner: Runner, stamp: str = "") -> Progress:
        """Restrict every fresh parent in every way."""
        progress = runner.begin(Progress(stamp, {self.n - 1: self.pool}))
        parents = [self.parents[row] for row in np.flatnonzero(self.fresh).tolist()]
        job = Job(
            np.ones(len(parents), np.int64),
            find_bytes(self.n),
            lambda start, stop: partial(units.restrict, self.brief(), parents[start:stop]),
            lambda _start, _stop, result: self.pool.update(result.finds),
        )
        runner.run(0, "restrict", job)
        return progress

    def _tile_side(self) -> int:
        """A tile is the least that can be handed out, so it should take well under a second."""
        if not self.method.pivot:
            return 32
        return 256 if self.n <= 24 and self.pool.quota.keep else 64

    def _scan(self, progress: Progress, needed: NDArray[np.bool_]) -> Job:
        def rows(start: int, stop: int) -> Indices:
            return start + np.flatnonzero(needed[start:stop])

        def unit(start: int, stop: int) -> Callable[[Tick], units.Yield]:
            chosen = rows(start, stop)
            parents = [self.parents[row] for row in chosen.tolist()]
            return partial(units.scan, self.brief(), parents, self.fresh[chosen].tolist())

        def absorb(start: int, stop: int, result: units.Yield) -> None:
            progress.arrays["keys"][rows(start, stop)] = result.keys
            self._absorb(progress, result)

        return Job(needed.astype(np.int64), find_bytes(self.n), unit, absorb)

    def _merge(self, progress: Progress, tiles: groups.Tiles) -> Job:
        def unit(start: int, stop: int) -> Callable[[Tick], units.Yield]:
            entries, shapes = tiles.pack(start, stop)
            parents = {row: self.parents[row] for row in (entries // self.n).tolist()}
            return partial(units.merge, self.brief(), parents, entries, shapes)

        return Job(
            tiles.costs(),
            find_bytes(self.n) / groups.ENTRY_COST,
            unit,
            lambda _start, _stop, result: self._absorb(progress, result),
        )

    def _absorb(self, progress: Progress, result: units.Yield) -> None:
        self.pool.update(result.finds)
        progress.merges += result.merges
