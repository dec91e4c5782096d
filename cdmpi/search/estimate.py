"""`--dry-run`: what the next level will cost, from a timed sample of its work."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from math import ceil, comb

import numpy as np

from .._kernels.pool import Pool
from ..engine.launch import Team
from ..engine.runner import Runner
from ..engine.team import unit_seconds
from ..formats.quantities import show_bytes, show_duration
from ..model.finds import Find, Quota
from ..storage import folder
from . import levels, plan, run, seeds
from .config import Config
from .method import Method
from .steps import Step, find_bytes

SAMPLE_SECONDS = 1.0
PILOT_WIDTH, PILOT_N = 200, 12
ALL_AT_6 = 10_000  # about the number of classes with 6 alternatives
BASE_BYTES = 100 << 20  # Python and its libraries


@dataclass(frozen=True)
class Sample:
    parents: int
    merges: int
    seconds: float
    children: list[Find]


def _sample(method: Method, n: int, parents: list[Find], quota: Quota) -> Sample:
    """Extend the largest parents, doubling their number until that takes a while."""
    count = 8
    while True:
        some = parents[:count]
        keep = quota.keep and max(1, quota.keep * len(some) // len(parents))
        step = Step(method, n, some, np.ones(len(some), bool), Pool(replace(quota, keep=keep)), 0)
        start = time.perf_counter()
        merges = step.go_up(Runner(Team())).merges
        seconds = time.perf_counter() - start
        if count >= len(parents) or seconds > SAMPLE_SECONDS:
            return Sample(len(some), merges, seconds, step.pool.ranked())
        count *= 2


def _effort(n: int) -> int:
    """How the time for one parent grows: n entries, each a few passes over n^2 steps."""
    return n * n * (n + 25)


def _memory(n: int, parents: int, children: int) -> float:
    """On rank 0: both lists, the pool's slack, the keys while they are sorted, and the file."""
    lists = (parents + 1.5 * children) * (find_bytes(n + 1) + 400)
    return BASE_BYTES + lists + 70 * n * parents + comb(n + 1, 3) * children / 2


def dry_run(config: Config, team: Team, say: Callable[[str], None]) -> None:
    folder.check_writable(config.output)
    found, state, _ = run.take_stock(config, run.identity(config))
    start = seeds.prepare(config, team, say)
    say("the config is valid")
    if state.finished:
        say(f"{config.output}: this run is finished; nothing to do")
        return
    method, first = start.method, min(start.finds)
    pending = plan.moves(config, first, state.sweep, state.base)[state.position :]
    targets = (move.n for move in pending if move.kind == "up" and move.n > first)
    n = next((m for m in targets if state.sweep or str(m - 1) not in state.extended), config.n_max) - 1
    if n in found.levels:
        parents = levels.load(team, found.levels[n].path, n, method.folded, method.keeps_labels)
    else:
        n, parents = first, Pool(config.quota(first, method.folded), start.finds[first]).ranked()
    if n >= config.n_max or not parents:
        say("there is nothing to merge")
        return

    quota = config.quota(n + 1, method.folded)
    sample = _sample(method, n, parents, quota)
    scale = len(parents) / sample.parents
    seconds, memory = sample.seconds * scale, _memory(n, len(parents), ceil(len(sample.children) * scale))
    say(f"next level: n={n + 1}, from {sum(map(quota.weight, parents))} domains")
    say(f"  estimates, from {1 / scale:.0%} of them on this machine:")
    say(f"  merges      {sample.merges * scale:.3g}")
    say(f"  units       {ceil(seconds / unit_seconds(team.size, float('inf')))} (ranks: {team.size})")
    say(f"  core-hours  {seconds / 3600:.2g} ({show_duration(seconds)} on one core)")
    say(f"  memory      {show_bytes(memory)} on rank 0, and under 300 MiB on each other")
    for line in _outlook(config, method, first, n, sample):
        say(line)


def _outlook(config: Config, method: Method, first: int, n: int, sample: Sample) -> Iterator[str]:
    """The rest of the run, scaled up from a narrow pilot search."""
    widths = {m: config.quota(m).keep for m in range(n, config.n_max + 1)}
    if any(keep is None for m, keep in widths.items() if m > max(n, 6)):
        yield "whole run: no estimate, since a list has no `keep`. Whole lists grow over 100-fold a level."
        return
    at = n
    while at < min(PILOT_N, config.n_max - 1) and sample.children and sample.seconds < SAMPLE_SECONDS:
        at += 1  # tiny levels say nothing about large ones
        sample = _sample(method, at, sample.children[:PILOT_WIDTH], Quota(PILOT_WIDTH, folded=method.folded))
    rate, per_find = sample.seconds / sample.parents / _effort(at) / 3600, 2 if method.folded else 1
    finds = {m: min(keep or ALL_AT_6, ALL_AT_6 * 100 ** (m - 6)) / per_find for m, keep in widths.items()}
    hours = rate * sum(_effort(m) * finds[m] for m in range(n, config.n_max))
    peak = max(_memory(m, int(finds[m]), int(finds[m + 1])) for m in range(n, config.n_max))
    if config.sweeps:  # which keep every list, with its keys
        peak += sum(count * (find_bytes(m) + 500 + 8 * m) for m, count in finds.items())
    yield f"whole ascent to n={config.n_max}, roughly: {hours:.2g} core-hours, {show_bytes(peak)} on rank 0"
    if config.sweeps:
        yield "  a first sweep over all levels costs about as much again, and later ones less"
    low, high = plan.sweep_range(config, first)
    if (trip := config.excursions).count and low < high:
        effort = sum(map(_effort, range(low, high))) / (high - low)
        hours = rate * effort * 3 * trip.reach * trip.keep / per_find * trip.count
        yield f"  the excursions of each sweep: about {hours:.2g} core-hours"
