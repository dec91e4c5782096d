"""`--dry-run`: what the next level will cost, from a timed sample of its work."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from math import ceil, comb

import numpy as np

from .._kernels.pool import Pool
from ..config import Config
from ..finds import SIZE, Find, Quota
from ..parallel import Team
from ..parallel.team import unit_seconds
from ..quantities import show_bytes, show_duration
from ..runner import Runner
from ..storage import folder, results
from . import levels, plan, run, seeds
from .method import Method
from .steps import Step, find_bytes

SAMPLE_SECONDS = 1.0
PILOT_WIDTH, PILOT_N = 200, 12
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
    return BASE_BYTES + (parents + 1.5 * children) * (find_bytes(n + 1) + 400) + 70 * n * parents + (
        comb(n + 1, 3) * children / 2
    )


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
    targets = (m.n for m in pending if m.kind == "up" and m.n > first)
    n = next((m for m in targets if state.sweep or str(m - 1) not in state.extended), config.n_max) - 1
    if n in found.levels:
        keep_labels = method.labelled or method.needs_axis
        parents = levels.load(team, results.level_path(config.output, n), n, method.folded, keep_labels)
    else:
        n, parents = first, Pool(config.quota(first, method.folded), start.finds[first]).ranked()
    if n >= config.n_max or not parents:
        say("there is nothing to merge")
        return

    per_find = 2 if method.folded else 1
    sample = _sample(method, n, parents, config.quota(n + 1, method.folded))
    scale = len(parents) / sample.parents
    seconds, children = sample.seconds * scale, ceil(len(sample.children) * scale)
    units = ceil(seconds / unit_seconds(team.size, float("inf")))
    say(f"next level: n={n + 1}, from {sum(map(config.quota(n, method.folded).weight, parents))} domains")
    say(f"  estimates, from {1 / scale:.0%} of them on this machine:")
    say(f"  merges      {sample.merges * scale:.3g}")
    say(f"  units       {units} on {team.size} rank{'s' * (team.size > 1)}")
    say(f"  core-hours  {seconds / 3600:.2g} ({show_duration(seconds)} on one core)")
    say(f"  memory      {show_bytes(_memory(n, len(parents), children))} on rank 0, about 200 MiB on each other")

    widths = {m: config.quota(m).keep for m in range(n + 1, config.n_max + 1)}
    if any(keep is None for m, keep in widths.items() if m > 6):
        say("whole run: no estimate, since a list has no `keep`. Kept whole, lists grow 100-fold and more a level.")
        return
    at = n
    while at < min(PILOT_N, config.n_max - 1) and sample.children and sample.seconds < SAMPLE_SECONDS:
        at += 1  # tiny levels say nothing about large ones
        pilot = sorted(sample.children, key=lambda find: -find[SIZE])[:PILOT_WIDTH]
        sample = _sample(method, at, pilot, Quota(PILOT_WIDTH, folded=method.folded))
    rate = sample.seconds / sample.parents / _effort(at)
    finds = {m: (keep or 10_000) // per_find + 1 for m, keep in widths.items()}
    ascent = seconds + rate * sum(_effort(m) * count for m, count in finds.items() if m < config.n_max)
    peak = max(_memory(m - 1, finds.get(m - 1, len(parents)), count) for m, count in finds.items())
    peak += bool(config.sweeps) * sum(count * (find_bytes(m) + 500 + 8 * m) for m, count in finds.items())
    say(f"whole ascent to n={config.n_max}, roughly: {ascent / 3600:.2g} core-hours, {show_bytes(peak)} on rank 0")
    if config.sweeps:
        say("  a first sweep over all levels costs about as much again, and later ones less")
    if (trip := config.excursions).count:
        low, high = plan.sweep_range(config, first)
        each = rate * 3 * trip.reach * trip.keep / per_find * sum(map(_effort, range(low, high))) / (high - low)
        say(f"  the excursions of each sweep: about {each * trip.count / 3600:.2g} core-hours")
