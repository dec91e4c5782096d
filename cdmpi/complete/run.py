"""A whole run of `enumerate`, or one part of it: its levels in order, each ending in a file."""

import time
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from ..engine.lists.level import Level
from ..engine.ranks.console import Console
from ..engine.ranks.team import Team
from ..engine.runs import level_files
from ..engine.runs.run import Run, Settings, look, resume
from ..storage.folder import Survey, damaged_path, survey
from ..storage.results import level_path
from . import bases, estimate, levels, parts
from .request import Part, Request

QUICK_UP_TO = {"maximal": 5, "peak-pit": 6, "max-width": 7}  # these take a moment whatever is asked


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


@dataclass(frozen=True)
class _Plan:
    """Some levels of a search that are to be made in one folder."""

    levels: list[Request]
    identity: dict[str, Any]
    settings: Settings

    def remaining(self, found: Survey) -> list[Request]:
        """The last level, any that was damaged, and what those rest on. Others may have been deleted."""
        remaining: list[Request] = []
        for level in reversed(self.levels):
            is_needed = level == self.levels[-1] or (bool(remaining) and remaining[0].n == level.n + 1)
            is_damaged = damaged_path(level_path(self.settings.output, level.n)).exists()
            if level.n not in found.levels and (is_needed or is_damaged):
                remaining.insert(0, level)
        return remaining

    def bases_of(self, level: Request, team: Team, run: Run | None = None) -> Level | None:
        """The level below, from its file, if this one needs any."""
        if not level.levels()[1:]:
            return None
        if level.begins_part:
            whole = self.settings.output.parent
            all_read = run is not None and run.sharing.all_read(level_path(whole, level.n - 1))
            return parts.own_bases(level, whole, team, all_read)
        packer, path = bases.packer(level.n - 1, level.rules), level_path(self.settings.output, level.n - 1)
        return run.read(packer) if run else level_files.read(team, path, packer)

    def look(self, team: Team) -> Survey:
        return team.on_first(partial(look, self.settings.output, self.identity))

    def announce(self, found: Survey, console: Console, dry_run: bool, force: bool) -> None:
        """Say what is left to do, with an estimate in a dry run or before a large search begins."""
        last = self.levels[-1]
        if last.n in found.levels:
            return
        console.greet(last.scope)
        is_spared = force and last.part  # whose bases would be read twice
        if dry_run or (last.n > QUICK_UP_TO[last.kind] and not found.state and not is_spared):
            done = max((n for n in found.levels if n < last.n), default=0)
            left = [level for level in self.levels if level.n > done]
            below = self.bases_of(left[0], console.team)
            estimate.forecast(left, below, console, self.settings.output, dry_run, force)

    def search(self, run: Run, found: Survey) -> dict[str, Any]:
        """Make the levels that are left, and give the state that the folder is then in."""
        remaining, n = run.team.on_first(partial(self.remaining, found)), self.identity["n"]
        state = found.state or {"steps": 0}
        if not remaining:
            if n in found.levels:
                run.console.say_finished(run.settings.output)
            return state
        state, below = _next_state(state, self.identity, False), None
        run.save_state(state, step_is_over=False)
        for level in remaining:
            if below is None or below.n != level.n - 1:
                below = self.bases_of(level, run.team, run)
            step = levels.search(level, below, run)
            below = None  # its memory is better spent on the sorting
            below, spent = step.candidates[level.n].finish(), levels.effort(level, step)
            is_finished = level == remaining[-1] and (level.n == n or n in found.levels)
            state = _next_state(state, self.identity, is_finished, spent["core_seconds"])
            levels.write(level, below, spent, run, state)
            run.save_state(state)
            if level != remaining[-1]:
                run.stop_if_asked()
        if state["finished"]:
            run.sign_off()
        return state


def _next_state(
    state: dict[str, Any], identity: dict[str, Any], is_finished: bool, core_seconds: float = 0
) -> dict[str, Any]:
    """The state after one more step. A part's has its whole cost, since only its last file need be kept."""
    cost = {"core_seconds": state.get("core_seconds", 0) + core_seconds} if identity["part"] else {}
    return {"identity": identity, "steps": state["steps"] + 1, "finished": is_finished, **cost}


def _carry_out(plan: _Plan, console: Console, dry_run: bool, force: bool) -> None:
    found = plan.look(console.team)
    plan.announce(found, console, dry_run, force)
    if not dry_run:
        resume(console.team, console, plan.settings, plan.identity, plan.search)
    elif plan.levels[-1].n in found.levels:
        console.say_finished(plan.settings.output)


def enumerate_class(
    request: Request, settings: Settings, console: Console, dry_run: bool, force: bool
) -> None:
    """Estimate a complete search and, unless this is a dry run, run or resume it."""
    _carry_out(_Plan(request.levels(), request.identity, settings), console, dry_run, force)


def _up_to(split: int, request: Request, settings: Settings) -> _Plan:
    return _Plan([level for level in request.levels() if level.n <= split], request.identity, settings)


def enumerate_part(
    request: Request, part: Part, settings: Settings, console: Console, dry_run: bool, force: bool
) -> None:
    """Run or resume one part of a complete search, and first the levels that all parts share."""
    team, shared = console.team, _up_to(part.split, request, settings)
    if part.split not in shared.look(team).levels:  # else their folder is not held, so parts can run at once
        _carry_out(shared, console, dry_run, force)
        if dry_run:
            console.say(f"A part can be estimated when the levels up to n={part.split} are there.")
            return
    identity = parts.identity(
        request, part, team.on_first(partial(parts.digest, settings.output, part.split))
    )
    own = [level for level in replace(request, part=part).levels() if level.part]
    folder = parts.folder_of(settings.output, part)
    _carry_out(_Plan(own, identity, replace(settings, output=folder)), console, dry_run, force)
    if not dry_run:
        last = level_path(folder, request.n)
        console.say(f"Keep {last}. When all parts are done, the same command without --part joins them.")


def join_parts(request: Request, split: int, settings: Settings, console: Console, force: bool) -> None:
    """Make the levels that the parts of a search share. If any part has begun, join them all."""
    team, shared = console.team, _up_to(split, request, settings)
    found = shared.look(team)
    if request.n in found.levels:
        enumerate_class(request, settings, console, False, force)
        return
    shared.announce(found, console, False, force)

    def join(run: Run, found: Survey) -> None:
        state = shared.search(run, found)
        run.writer.settle()
        costs = team.on_first(partial(parts.finished, request, settings.output, split))
        if not costs:
            console.say(f"The levels up to n={split} are there. Now add --part I/K, for each I from 1 to K.")
            return
        started, state = time.monotonic(), _next_state(state, request.identity, True)
        last = parts.join(request, costs, run)
        spent = {"seconds": time.monotonic() - started, "core_seconds": sum(costs.values())}
        levels.write(request, last, spent | {"parts": len(costs)}, run, state, split)
        run.save_state(state)
        run.sign_off()

    resume(team, console, settings, request.identity, join)
