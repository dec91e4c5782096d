"""Excursions: narrow searches, each from one kept domain, up and down and up again.

The main lists converge because near-copies of the best crowd out everything else. An excursion has
lists of its own, so a lesser domain gets the chance to show what it leads to. It also needs only
one domain sent to it for seconds of work, which is what lets a hunt use thousands of ranks.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from hashlib import blake2b
from itertools import pairwise

import numpy as np

from .._kernels.pool import Pool
from ..engine.launch import Job, Team, Tick
from ..engine.runner import Runner
from ..model.finds import BORN, CODE, DUAL_LABELS, IDENT, SIZE, Find, How, Quota, origin, reborn
from ..storage.checkpoint import Progress
from .config import Excursions
from .method import Method
from .steps import KeyCache, Step

# Finds for each n. A wide excursion finds most of the main lists again, and sending all that back
# would make rank 0 the limit. The next sweep fills in around whatever is new.
BROUGHT_BACK = 32


@dataclass(frozen=True)
class Task:
    method: Method
    settings: Excursions
    least: dict[int, int]  # the size needed at each n of the sweep's range
    born: int


def _excursion(task: Task, start_n: int, start: Find, tick: Tick) -> tuple[dict[int, list[Find]], int]:
    method, reach = task.method, task.settings.reach
    low, high = max(min(task.least), start_n - reach), min(max(task.least), start_n + reach)
    runner, quota = Runner(Team(tick=tick)), Quota(task.settings.keep, folded=method.folded)
    lists: dict[int, list[Find]] = {start_n: [start]}
    caches: dict[int, KeyCache] = {}
    merges = 0
    route = [*range(start_n, high), *range(high, low, -1), *range(low, high + 1)]
    for n, target in pairwise(route):
        cache = caches.setdefault(n, {}) if target > n else {}
        fresh = np.array([find[CODE] not in cache for find in lists.get(n, [])], bool)
        if fresh.any():
            step = Step(method, n, lists[n], fresh, Pool(quota, lists.get(target, [])), task.born)
            merges += (step.go_up(runner, cache=cache) if target > n else step.go_down(runner)).merges
            lists[target] = step.pool.ranked()

    source = origin(How.EXCURSION, (start[IDENT], 0))
    if method.folded:  # it is not tracked which of the start and its dual led to which side
        source += origin(How.EXCURSION, (start[IDENT] ^ (not start[DUAL_LABELS]), 0))
    found = {
        n: [reborn(find, task.born, source) for find in finds[:BROUGHT_BACK] if find[SIZE] >= task.least[n]]
        for n, finds in lists.items()
    }
    return found, merges


def _unit(task: Task, starts: list[tuple[int, Find]], tick: Tick) -> list[tuple[dict[int, list[Find]], int]]:
    return [_excursion(task, n, start, tick) for n, start in starts]


def choose_starts(
    lists: Mapping[int, list[Find]], count: int, seed: int, earlier: list[list[int]]
) -> tuple[list[tuple[int, Find]], int]:
    """Draw kept domains that have not started an excursion. Also returns the last lot drawn.

    Each domain has a fixed lot, and the lowest lots are drawn. So the pass and the last lot of each
    `earlier` draw say which domains it took.
    """
    lots = sorted(
        (lot, n, row)
        for n, finds in lists.items()
        for row, find in enumerate(finds)
        for lot in [int.from_bytes(blake2b(b"%d %d" % (seed, find[IDENT]), digest_size=6).digest())]
        if not any(find[BORN] < born and lot <= last for born, last in earlier)
    )[:count]
    longest_first = sorted(lots, key=lambda item: -item[1])
    return [(n, lists[n][row]) for _, n, row in longest_first], lots[-1][0] if lots else 0


def job(
    method: Method, settings: Excursions, starts: list[tuple[int, Find]], progress: Progress, born: int
) -> Job:
    def unit(start: int, stop: int) -> partial[list[tuple[dict[int, list[Find]], int]]]:
        least = {n: pool.least for n, pool in progress.pools.items()}
        return partial(_unit, Task(method, settings, least, born), starts[start:stop])

    def absorb(_start: int, _stop: int, results: list[tuple[dict[int, list[Find]], int]]) -> None:
        for found, merges in results:
            progress.merges += merges
            for n, finds in found.items():
                progress.pools[n].update(finds)

    return Job(np.array([n**3 for n, _ in starts], np.int64), 1, unit, absorb)
