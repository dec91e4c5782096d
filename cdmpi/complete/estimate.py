"""The cost of a complete search, from a timed sample of each level."""

import random
import time
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .._kernels.pool import Pool
from .._kernels.tilings import Tiler
from .._kernels.triples import build
from ..engine import memory
from ..engine.console import Console
from ..engine.level import Level, Packed
from ..engine.step import no_tick
from ..engine.team import Team
from ..errors import LimitError
from ..formats.quantities import show_bytes, show_duration
from . import bases
from .request import Request

NODE_BUDGET = 300_000  # for one base; the rest of its search is extrapolated
FIRST_SECONDS, DRY_RUN_SECONDS = 0.5, 20  # of sampling, for each level
SAMPLE_BASES = 20_000
TOO_LONG = 24 * 3600  # seconds on the ranks at hand


@dataclass(frozen=True)
class Cost:
    n: int
    tasks: float
    seconds: float
    rows: float  # one for each dual pair

    @property
    def list_bytes(self) -> float:
        """On all ranks together."""
        made = self.rows * memory.candidate_bytes(bases.layout(self.n))
        return made + self.tasks * bases.layout(max(3, self.n - 1)).width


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
        before, tiler = time.process_time(), bases.tiler(level, Pool(bases.layout(level.n), 0, 0), no_tick)
        tiler.grow(start)
        large += weight * tiler.reached
        spent, samples = spent + weight * (time.process_time() - before), samples + 1
    return Cost(level.n, len(bases.smaller_tilings(level)), spent / samples, large / samples / 4)


def costs(levels: list[Request], sample: Packed | None, population: float, seconds: float) -> Iterator[Cost]:
    """For some levels in turn, given a sample of the level below the first. Each takes about `seconds`."""
    if levels[0].kind == "max-width":
        yield _tilings(levels[0], seconds)
        return
    for level in levels:
        layout, order = (
            bases.layout(level.n),
            np.random.default_rng(0).permutation(1 if sample is None else len(sample)),
        )
        below, pool, one = bases.layout(max(3, level.n - 1)), Pool(layout, 0, 0), Pool(layout, 0, 0)
        search = bases.inserter(level, one, no_tick)
        spent = found = 0.0
        samples, whole, deadline = 0, population == len(order), time.process_time() + seconds
        while samples < len(order) and time.process_time() < deadline:
            before = time.process_time()
            search.extend(
                build(2, b"") if sample is None else below.lattice_of(sample[order[samples]]), NODE_BUDGET
            )
            spent += (time.process_time() - before) / search.share
            found += one.count / search.share
            pool.add(one.take())
            samples, whole = samples + 1, whole and search.share > 0.999999
        sample, scale = pool.take(), population / max(1, samples)
        # A domain is found about once for each alternative that could be the new one.
        rows = len(sample) if whole and samples == len(order) else max(len(sample), found * scale / level.n)
        yield Cost(level.n, population, spent * scale, rows)
        population = rows


def forecast(
    levels: list[Request], below: Level | None, team: Team, console: Console, dry_run: bool, force: bool
) -> None:
    """Say what the levels will cost, and refuse them if that is too much."""
    count = below.count if below else 1
    rows = np.random.default_rng(0).choice(count, min(count, SAMPLE_BASES), replace=False)
    sample = below.sample(rows) if below else None

    def measure() -> list[Cost]:
        if dry_run:
            return list(costs(levels, sample, count, DRY_RUN_SECONDS))
        first = list(costs(levels, sample, count, FIRST_SECONDS))
        here = sum(cost.seconds for cost in first) / len(team.workers)
        if not 60 < here < TOO_LONG:  # a longer wait for a closer estimate is then worth nothing
            return first
        return list(costs(levels, sample, count, min(here / 60, DRY_RUN_SECONDS / 4)))

    found = team.on_first(measure)
    for cost in found if dry_run else ():
        effort = f"{cost.tasks:.2g} tasks, {show_duration(cost.seconds)} on one core"
        console.say(f"n={cost.n}: about {effort}, {2 * cost.rows:.2g} domains")
    seconds, lists = sum(cost.seconds for cost in found), max(cost.list_bytes for cost in found)
    here, each = seconds / len(team.workers), memory.per_rank(lists, team.size)
    summary = f"{seconds / 3600:.2g} core-hours ({show_duration(here)} here)"
    summary += f" and {show_bytes(lists)} of domains ({show_bytes(each)} of memory for each rank here)"
    console.say(f"rough estimate, from a sample: {summary}")
    if not (force or dry_run) and (each > memory.available(team) or here > TOO_LONG):
        team.fail(
            LimitError(f"this would take about {summary}. Raise --min-size, use more ranks, or give --force")
        )
