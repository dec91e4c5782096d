"""A whole run of `enumerate`: its levels in order, each ending in a file."""

import hashlib
import json
import os
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from .._kernels.pool import Pool
from .._version import __version__
from ..engine.console import Console
from ..engine.launch import Job, Team
from ..engine.runner import ResumableRunner
from ..errors import LimitError
from ..formats.quantities import show_bytes, show_duration
from ..model.finds import IDENT, SIZE, Find
from ..search import levels as files
from ..storage import folder as folders
from ..storage import results
from ..storage.checkpoint import Progress
from . import estimate, units
from .request import Request

QUICK_UP_TO = {"maximal": 5, "peak-pit": 6, "max-width": 7}  # these take a moment whatever is asked
TOO_LONG = 24 * 3600  # seconds on the ranks at hand


@dataclass(frozen=True)
class Options:
    output: Path
    checkpoint_every: float
    wall_time: float | None
    dry_run: bool
    force: bool


def _identity(request: Request) -> dict[str, Any]:
    return {"command": "enumerate", **asdict(request)}


def _remaining(request: Request, found: folders.Survey, team: Team) -> tuple[list[Request], list[Find]]:
    """The levels still to do, and the finds of the one before them."""
    levels = request.levels()
    for index in reversed(range(len(levels))):
        if (summary := found.levels.get(levels[index].n)) is not None:
            rest = levels[index + 1 :]
            return rest, files.load(team, summary.path, summary.n, True, False) if rest else []
    return levels, []


def _forecast(
    levels: list[Request], below: list[Find], options: Options, team: Team, console: Console
) -> None:
    costs = list(estimate.costs(levels, below, 20 if options.dry_run else 0.5))
    seconds, memory = sum(cost.seconds for cost in costs), max(cost.memory for cost in costs)
    for cost in costs if options.dry_run else ():
        effort = f"{cost.tasks:.2g} tasks, {show_duration(cost.seconds)} on one core"
        console.say(f"n={cost.n}: about {effort}, {2 * cost.finds:.2g} domains")
    summary = f"{seconds / 3600:.2g} core-hours ({show_duration(seconds / team.size)} here)"
    summary += f" and {show_bytes(memory)} of domains on rank 0"
    console.say(f"rough estimate, from a sample: {summary}")
    too_large = seconds / team.size > TOO_LONG or memory > os.sysconf("SC_PHYS_PAGES") * os.sysconf(
        "SC_PAGE_SIZE"
    )
    if too_large and not (options.force or options.dry_run):
        raise LimitError(
            f"this would take about {summary}. Raise --min-size, use more ranks, or give --force"
        )


def enumerate_class(request: Request, options: Options, team: Team, console: Console) -> None:
    folders.check_writable(options.output)
    found = folders.survey(options.output)
    folders.check_identity(options.output, found, _identity(request))
    if request.n in found.levels:
        console.say(f"{options.output}: this run is finished; nothing to do")
        return
    console.greet(team, request.scope)
    if options.dry_run or (request.n > QUICK_UP_TO[request.kind] and not found.state):
        _forecast(*_remaining(request, found, team), options, team, console)
    if options.dry_run:
        return
    with folders.holding(options.output) as folder:
        found = folders.survey(options.output)  # again, now that nobody else can change it
        folders.check_identity(options.output, found, _identity(request))
        for n, error in found.damaged.items():
            console.say(f"warning: {error}. It is now {folder.set_aside(n).name}.")
        state = {
            "identity": _identity(request),
            "steps": (found.state or {}).get("steps", 0) + 1,
            "finished": False,
        }
        folder.save_state(state)
        runner = ResumableRunner(team, folder, console, options.checkpoint_every, options.wall_time)
        levels, below = _remaining(request, found, team)
        for level in levels:
            state = {**state, "steps": state["steps"] + 1, "finished": level == request}
            below = _level(level, below, runner, state)
            folder.save_state(state)
            runner.end()
            if level != request:
                runner.stop_if_asked()
    console.sign_off(team)


def _level(level: Request, below: list[Find], runner: ResumableRunner, state: dict[str, Any]) -> list[Find]:
    starts, pool = units.bases(level, below), Pool(units.quota(level))
    stamp = hashlib.sha256(repr([__version__, level, [find[IDENT] for find in below]]).encode()).hexdigest()
    runner.title = f"n={level.n}"
    tally = np.zeros(2, np.int64)
    runner.begin(Progress(stamp, {level.n: pool}, arrays={"tally": tally}))

    def absorb(_start: int, _stop: int, result: units.Yield) -> None:
        pool.update(result.finds)
        tally[:] += result.work, result.large

    def unit(start: int, stop: int) -> partial[units.Yield]:
        return partial(units.search, level, starts[start:stop])

    runner.run(
        0, "search", Job(np.ones(len(starts), np.int64), max(map(len, starts), default=0) + 1, unit, absorb)
    )
    finds, seconds = pool.ranked(), runner.seconds()
    names = ("tilings", "large_tilings") if level.kind == "max-width" else ("nodes",)
    counts = dict(zip(names, tally.tolist(), strict=False))
    notes: dict[str, str | int | float] = {
        "config": json.dumps(
            {"n": level.n, "class": level.kind, "min_size": level.min_size, "abundant": level.abundant}
        ),
        "complete": 1,
        "class": level.kind,
        "scope": level.scope,
        "merges": 0,
        "seconds": seconds,
        "ranks": runner.team.size,
        "state": folders.state_text(state),
        **counts,
    }
    runner.folder.lock.confirm()
    files.save(runner.team, results.level_path(runner.folder.path, level.n), level.n, finds, True, notes)
    weights = [(find[SIZE], pool.quota.weight(find)) for find in finds]
    best = weights[0][0] if finds else None
    runner.console.say(
        f"n={level.n}  size>={level.min_size}  domains={sum(weight for _, weight in weights)}"
        + (
            f"  maximum={best}  ties={sum(weight for size, weight in weights if size == best)}"
            if best
            else ""
        )
        + "".join(f"  {name}={count}" for name, count in counts.items())
        + f"  time={seconds:.2f}s"
    )
    return finds
