"""Runs `cdmpi enumerate`: a whole search, the levels that its parts share, one part, or the join."""

import time
from dataclasses import replace
from functools import partial
from pathlib import Path

from ..engine.ranks.console import Console
from ..engine.ranks.team import Team
from ..engine.runs.run import Run, Settings, look, resume
from ..errors import InputError, LimitError
from ..model import classes
from ..questions.verdicts import Functions, functions_in
from ..search import declarations
from ..storage import ledger
from ..storage.folder import Survey, survey
from ..storage.hdf5 import DamagedFile
from ..storage.results import level_path
from . import forecast, parts, stored
from .best.run import maximise
from .depth import search as depth
from .forecast import DryRun
from .plan import QUICK_UP_TO, Plan, next_state
from .request import Part, Request


def settled(asked: Request, bound: str | None, output: Path | None) -> Request:
    """Return the request with its bound chosen: `bound`, else the folder's own, else the best one.

    It tries all the conditions of its class if the folder began so, or if `bound` is proved only for those.
    """
    identity = (survey(output).state or {}).get("identity", {}) if output else {}
    kind, listed, implied = (
        identity.get("kind"),
        *(tuple(identity.get(key) or ()) for key in ("rules", "narrowed")),
    )
    is_narrowed = True
    if (kind, listed) == (asked.kind, asked.listed or ()) and implied in ((), asked.implied):
        bound, is_narrowed = bound or identity.get("bound") or "shearer", bool(implied)
    is_narrowed &= bound in (None, "best", *classes.theorems(asked.rules, asked.condition.needs_width))
    return replace(asked, bound_name=bound or "best", implied=asked.implied if is_narrowed else None)


def functions_of(request: Request, output: Path, team: Team) -> Functions | None:
    """Return the user's functions in a request, once a sample has borne out their declarations."""
    functions = functions_in(request.condition.clauses, output, team)
    team.on_first(partial(declarations.check, request.condition, request.n, request.rules))
    return functions


def check_roots(request: Request, n: int, flag: str) -> None:
    """Refuse a level whose domains cannot be the roots of a search. `flag` is what the user named it by."""
    if not request.method.has_bases:
        raise InputError(
            f"{flag}: the class max-width has no lower levels; use --class peak-pit --maximum-width"
        )
    if not 3 <= n < request.n:
        raise LimitError(f"{flag} must be at least 3, and less than n, which is {request.n}")


def enumerate_class(
    request: Request,
    settings: Settings,
    console: Console,
    dry_run: DryRun | None,
    force: bool,
    store_to: int | None = None,
) -> None:
    """Estimate a complete search and, unless this is a dry run, run or resume it.

    With `store_to`, the levels between that one and the last are counted depth first, and not stored.
    """
    if request.objective:
        maximise(request, settings, console, dry_run, force, store_to)
    else:
        Plan(request.levels(), request.identity, settings, force, store_to).carry_out(console, dry_run)


def _up_to(split: int, request: Request, settings: Settings, force: bool) -> Plan:
    return Plan([level for level in request.levels() if level.n <= split], request.identity, settings, force)


def _run_part(
    request: Request, part: Part, settings: Settings, console: Console, dry_run: DryRun | None, force: bool
) -> None:
    """Run or resume one part. The levels that all parts share must be there."""
    team, shared = console.team, level_path(settings.output, part.split)
    identity = parts.identity(
        request, part, team.on_first(partial(parts.digest, settings.output, part.split))
    )
    request, folder = replace(request, part=part), parts.folder_of(settings.output, part)

    def above(n: int) -> list[Request]:
        return [level for level in request.levels() if level.n > n]

    def search(run: Run, found: Survey) -> None:
        if request.n in found.levels:
            console.say_finished(folder)
            return
        run.save_state(state := next_state(found.state, identity, False), step_is_over=False)
        if begun := max(found.levels, default=None):
            # Release 0.5 stored levels within a part. Each holds all that the part's roots lead to, and more.
            # So the search goes on from there, but its counts are not those of any ranges.
            run.files_read.add(path := level_path(folder, begun))
            console.say(f"{path} is from an earlier release. The part goes on from that level, depth first.")
            new = replace(depth.search(above(begun), path, run, depth.ALL_RANGES), ledger=None)
        else:
            new = depth.search(above(part.split), shared, run, ledger.ranges_of_part(part.number, part.of))
        # The state adds up the part's processor time, because the join reads only the part's last file.
        seconds = state.get("core_seconds", 0) + new.spent["core_seconds"]
        stored.write(request, new, run, state := next_state(state, identity, True, core_seconds=seconds))
        run.save_state(state)
        run.sign_off()

    found = team.on_first(partial(look, folder, identity))
    if request.n not in found.levels:
        console.greet(request.scope)
        task = forecast.Task(above(part.split), shared, part.split)
        if dry_run:
            forecast.dry_run(task, console, dry_run)
        elif request.n > QUICK_UP_TO[request.kind] and not (found.state or force):
            forecast.size(task, console, folder, force)
    elif dry_run:
        console.say_finished(folder)
    if not dry_run:
        resume(team, console, replace(settings, output=folder), identity, search)
        last = level_path(folder, request.n)
        console.say(f"Keep {last}. When all parts are done, the same command without --part joins them.")


def _mend_shared_level(shared: Plan, console: Console) -> None:
    """Lock the folder of the whole search, and make the parts' shared level again if it is damaged."""

    def mend(run: Run, found: Survey) -> None:
        shared.search(run, found)
        # Some damage shows only when rows are unpacked. `resume` then sets the file aside, and calls again.
        shared.read(shared.levels[-1], run)

    resume(console.team, console, shared.settings, shared.identity, mend)


def enumerate_part(
    request: Request, part: Part, settings: Settings, console: Console, dry_run: DryRun | None, force: bool
) -> None:
    """Run or resume one part of a complete search, and first the levels that all parts share."""
    team, shared = console.team, _up_to(part.split, request, settings, force)
    # The shared folder is locked only while its levels are missing, so that parts can run at the same time.
    if part.split not in shared.look(team).levels:
        if dry_run:
            console.say(f"A part can be estimated when the levels up to n={part.split} are there. For those:")
        shared.carry_out(console, dry_run)
        if dry_run:
            return
    try:
        _run_part(request, part, settings, console, dry_run, force)
    except DamagedFile as error:
        is_known_to_all = team.size == 1 or error is team.shared_error
        if dry_run or not is_known_to_all or error.path != level_path(settings.output, part.split):
            raise
        _mend_shared_level(shared, console)
        _run_part(request, part, settings, console, dry_run, force)


def share_levels(request: Request, split: int, settings: Settings, console: Console, force: bool) -> None:
    """Make the levels that the parts of a search share, and join nothing."""
    _up_to(split, request, settings, force).carry_out(console)
    console.say(f"The levels up to n={split} are there.")


def join_parts(request: Request, split: int, settings: Settings, console: Console, force: bool) -> None:
    """Make the levels that the parts of a search share. If any part has begun, join them all."""
    team, shared = console.team, _up_to(split, request, settings, force)
    found = shared.look(team)
    if request.n not in found.levels:
        # Once the run begins, it sets aside an earlier join that is in doubt.
        team.on_first(partial(parts.check_functions, request, settings.output))
        shared.announce(found, console)

    def join(run: Run, found: Survey) -> None:
        state = shared.search(run, found)
        run.writer.settle()
        if request.n in found.levels:
            return
        done = team.on_first(partial(parts.finished, request, settings.output, split))
        if not done:
            console.say(f"The levels up to n={split} are there. Now add --part I/K, for each I from 1 to K.")
            return
        started, state = time.monotonic(), next_state(state, request.identity, True)
        joined = parts.join(request, split, done, run)
        joined.spent["seconds"] = time.monotonic() - started
        stored.write(request, joined, run, state, split)
        run.save_state(state)
        run.sign_off()

    resume(team, console, settings, request.identity, join)
