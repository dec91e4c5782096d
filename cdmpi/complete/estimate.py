"""The cost of a complete search, from a timed sample of each level. Good to a factor of a few."""

import random
import time
from collections.abc import Iterator
from dataclasses import dataclass

from .._kernels.pool import Pool
from .._kernels.tilings import Tiler
from ..engine.team import no_tick
from ..model.finds import Find
from ..search.steps import find_bytes
from . import units
from .request import Request

NODE_BUDGET = 300_000  # for one base; the rest of its search is extrapolated


@dataclass(frozen=True)
class Cost:
    n: int
    tasks: float
    seconds: float
    finds: float  # one for each dual pair

    @property
    def memory(self) -> float:
        return self.finds * (find_bytes(self.n) + 700)


def _deep_tilings(level: Request, draw: random.Random) -> tuple[bytes, float]:
    """A random tiling with n - 2 alternatives, and the inverse of its chance (Knuth's estimator)."""
    start, weight = None, 1.0
    for n in range(1, level.n - 1):
        tiler = Tiler(n, 1, None, no_tick)
        tiler.grow(start)
        start, weight = draw.choice(tiler.found), weight * len(tiler.found)
    assert start is not None
    return start, weight


def _tilings(level: Request, seconds: float) -> Cost:
    draw, spent, large, samples = random.Random(0), 0.0, 0.0, 0
    deadline = time.process_time() + seconds
    while samples < 2000 and time.process_time() < deadline:
        start, weight = _deep_tilings(level, draw)
        before = time.process_time()
        large += weight * units.search(level, [start], no_tick).large
        spent, samples = spent + weight * (time.process_time() - before), samples + 1
    return Cost(level.n, len(units.bases(level, [])), spent / samples, large / samples / 4)


def costs(levels: list[Request], below: list[Find], seconds: float) -> Iterator[Cost]:
    """For some levels in turn, given the complete level below the first. Each takes about `seconds`."""
    if levels[0].kind == "max-width":
        yield _tilings(levels[0], seconds)
        return
    population = float(max(1, len(below)))
    for level in levels:
        starts, pool = units.bases(level, below), Pool(units.quota(level))
        random.Random(0).shuffle(starts)
        spent = found = 0.0
        samples, whole, deadline = 0, population == len(starts), time.process_time() + seconds
        while samples < len(starts) and time.process_time() < deadline:
            before = time.process_time()
            result = units.search(level, [starts[samples]], no_tick, NODE_BUDGET)
            spent += (time.process_time() - before) / result.share
            found += len(result.finds) / result.share
            pool.update(result.finds)
            samples, whole = samples + 1, whole and result.share > 0.999999
        below, scale = pool.ranked(), population / max(1, samples)
        # A domain is found about once for each alternative that could be the new one.
        finds = len(below) if whole and samples == len(starts) else max(len(below), found * scale / level.n)
        yield Cost(level.n, population, spent * scale, finds)
        population = finds
