"""A whole run of `enumerate`: its levels in order, each ending in a file."""

import json
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from .._kernels.lists.collector import Collector
from .._kernels.lists.pool import Pool
from ..engine.jobs.step import no_tick
from ..engine.lists.candidates import Candidates
from ..engine.lists.level import Level
from ..engine.lists.quota import Quota
from ..engine.ranks.console import Console
from ..engine.ranks.team import Team
from ..engine.runs import level_files
from ..engine.runs.migration import describe_enumerate
from ..engine.runs.resumable import ResumableStep
from ..engine.runs.run import Run, Settings, look, resume
from ..model.rule_lists import along_axis
from ..storage.folder import Survey, damaged_path, survey
from ..storage.results import level_path
from . import bases, estimate
from .request import Request

QUICK_UP_TO = {"maximal": 5, "peak-pit": 6, "max-width": 7}  # these take a moment whatever is asked


def _remaining(request: Request, found: Survey, output: Path) -> list[Request]:
    """The levels to make: the last, any that was damaged, and what those rest on. Others may be deleted."""
    remaining: list[Request] = []
    for level in reversed(request.levels()):
        is_needed = level == request or (bool(remaining) and remaining[0].n == level.n + 1)
        if level.n not in found.levels and (is_needed or damaged_path(level_path(output, level.n)).exists()):
            remaining.insert(0, level)
    return remaining


def _bases(level: Request, read: Callable[[Collector], Level]) -> Level | None:
    """The level below, from its file, if this one needs any."""
    return (
        read(Collector(Pool(bases.layout(level.n - 1, level.rules), 0, 0), no_tick))
        if level.levels()[1:]
        else None
    )


def settled(asked: Request, bound: str | None, output: Path) -> Request:
    """The request with the bound that is named, or else with the one that its folder began with.

    `best` is the window bound, but a folder that an earlier release began under that name keeps its own.
    """
    if bound in (None, "best"):
        identity = (survey(output).state or {}).get("identity", {})
        is_same_class = (identity.get("kind"), tuple(identity.get("rules") or ())) == (
            asked.kind,
            asked.listed or (),
        )
        began_with = (identity.get("bound") or "shearer") if is_same_class else None
        bound = began_with if began_with and (bound is None or began_with != "shearer") else "best"
    is_narrowed = asked.maximum_width and asked.kind != "max-width"
    return replace(asked, maximum_width=is_narrowed, bound_name=bound or "best")


def enumerate_class(
    request: Request, settings: Settings, team: Team, console: Console, dry_run: bool, force: bool
) -> None:
    """Estimate a complete search and, unless this is a dry run, run or resume it."""
    identity = request.identity
    found = team.on_first(partial(look, settings.output, identity))
    is_finished = request.n in found.levels
    if not is_finished:
        console.greet(request.scope)
        if dry_run or (request.n > QUICK_UP_TO[request.kind] and not found.state):
            done = max((n for n in found.levels if n < request.n), default=0)
            levels = [level for level in request.levels() if level.n > done]
            path = level_path(settings.output, levels[0].n - 1)
            below = _bases(levels[0], partial(level_files.read, team, path))
            estimate.forecast(levels, below, console, settings.output, dry_run, force)
    if not dry_run:
        resume(team, console, settings, identity, partial(_search, request, identity))
    elif is_finished:
        console.say_finished(settings.output)


def _search(request: Request, identity: dict[str, Any], run: Run, found: Survey) -> None:
    levels = run.team.on_first(partial(_remaining, request, found, run.settings.output))
    if not levels:
        run.console.say_finished(run.settings.output)
        return
    steps, below = (found.state or {}).get("steps", 0) + 1, None
    run.save_state({"identity": identity, "steps": steps, "finished": False}, step_is_over=False)
    for number, level in enumerate(levels, steps + 1):
        if below is None or below.n != level.n - 1:
            below = _bases(level, run.read)
        step = _find(level, below, run)
        below = None  # its memory is better spent on the sorting
        state = {"identity": identity, "steps": number, "finished": level == levels[-1]}
        below = _keep(level, step, run, state)
        run.save_state(state)
        if level != levels[-1]:
            run.stop_if_asked()
    run.sign_off()


def _find(level: Request, below: Level | None, run: Run) -> ResumableStep:
    candidates = Candidates(run.team, bases.layout(level.n, level.rules), Quota(least=level.min_size))
    facts = level.n, level.kind, level.min_size, level.abundant, below and below.checksum()
    earlier = describe_enumerate(level.n, level.kind, level.min_size, level.abundant, below)
    step = ResumableStep(run, f"n={level.n}", facts, earlier, {level.n: candidates})
    step.run(bases.job(step, level, below))
    return step


def _keep(level: Request, step: ResumableStep, run: Run, state: dict[str, Any]) -> Level:
    names = ("tilings", "large_tilings") if level.kind == "max-width" else ("nodes",)
    counts = dict(zip(names, step.totals(), strict=False))
    found, seconds = step.candidates[level.n].finish(), step.seconds()
    config = {"n": level.n, "class": level.kind, "min_size": level.min_size, "abundant": level.abundant}
    config |= {"maximum_width": level.maximum_width, "bound": level.bound and level.bound.name}
    config["rules"] = level.listed
    notes = {"config": json.dumps(config), "complete": 1, "class": level.kind, "scope": level.scope}
    notes["core_seconds"] = step.core_seconds()
    notes["theorem"] = level.bound.theorem if level.bound else ""
    relabel = partial(along_axis, level.rules, level.n) if level.needs_axis else None
    run.write(found, level.rules, {**notes, "merges": 0, "seconds": seconds, **counts}, state, relabel)
    run.console.say(
        f"n={level.n}  size>={level.min_size}  domains={found.classes}"
        + (f"  maximum={found.best}  ties={found.ties}" if found.count else "")
        + "".join(f"  {name}={count}" for name, count in counts.items())
        + f"  time={seconds:.2f}s"
    )
    return found
