"""A whole run of `enumerate`: its levels in order, each ending in a file."""

import json
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from .._kernels.collector import Collector
from .._kernels.pool import Pool
from ..engine import level_files
from ..engine.candidates import Candidates
from ..engine.checkpoints_1 import describe_enumerate
from ..engine.console import Console
from ..engine.level import Level
from ..engine.quota import Quota
from ..engine.run import Run, Settings, look, resume
from ..engine.saved_step import SavedStep
from ..engine.step import no_tick
from ..engine.team import Team
from ..storage.folder import Survey, survey
from . import bases, estimate
from .request import Request

QUICK_UP_TO = {"maximal": 5, "peak-pit": 6, "max-width": 7}  # these take a moment whatever is asked


def _remaining(
    request: Request, found: Survey, read: Callable[[Collector], Level]
) -> tuple[list[Request], Level | None]:
    """The levels still to do, and the one before them."""
    levels = request.levels()
    done = max((index for index, level in enumerate(levels, 1) if level.n in found.levels), default=0)
    if 0 < done < len(levels):
        return levels[done:], read(Collector(Pool(bases.layout(levels[done - 1].n), 0, 0), no_tick))
    return levels[done:], None


def began_with_shearer(output: Path) -> bool:
    state = survey(output).state
    return state is not None and not state["identity"].get("bound")


def enumerate_class(
    request: Request, settings: Settings, team: Team, console: Console, dry_run: bool, force: bool
) -> None:
    identity = request.identity
    found = team.on_first(partial(look, settings.output, identity))
    if request.n in found.levels:
        console.say(f"{settings.output}: this run is finished; nothing to do")
        return
    console.greet(request.scope)
    if dry_run or (request.n > QUICK_UP_TO[request.kind] and not found.state):
        levels, below = _remaining(
            request,
            found,
            lambda packer: level_files.read(team, found.levels[packer.pool.layout.n].path, packer),
        )
        estimate.forecast(levels, below, team, console, dry_run, force)
    if not dry_run:
        resume(team, console, settings, identity, partial(_search, request, identity))


def _search(request: Request, identity: dict[str, Any], run: Run, found: Survey) -> None:
    steps = (found.state or {}).get("steps", 0) + 1
    run.save_state({"identity": identity, "steps": steps, "finished": False}, step_is_over=False)
    levels, below = _remaining(request, found, run.read)
    for number, level in enumerate(levels, steps + 1):
        step = _find(level, below, run)
        below = None  # its memory is better spent on the sorting
        state = {"identity": identity, "steps": number, "finished": level == request}
        below = _keep(level, step, run, state)
        run.save_state(state)
        if level != request:
            run.stop_if_asked()
    run.sign_off()


def _find(level: Request, below: Level | None, run: Run) -> SavedStep:
    candidates = Candidates(run.team, bases.layout(level.n), Quota(least=level.min_size))
    facts = level.n, level.kind, level.min_size, level.abundant, below and below.checksum()
    earlier = describe_enumerate(level.n, level.kind, level.min_size, level.abundant, below)
    step = SavedStep(run, f"n={level.n}", facts, earlier, {level.n: candidates})
    step.run(bases.job(step, level, below))
    return step


def _keep(level: Request, step: SavedStep, run: Run, state: dict[str, Any]) -> Level:
    found, seconds = step.candidates[level.n].finish(), step.seconds()
    names = ("tilings", "large_tilings") if level.kind == "max-width" else ("nodes",)
    counts = dict(zip(names, step.totals(), strict=False))
    config = {"n": level.n, "class": level.kind, "min_size": level.min_size, "abundant": level.abundant}
    config |= {"maximum_width": level.maximum_width, "bound": level.bound and level.bound.name}
    notes = {"config": json.dumps(config), "complete": 1, "class": level.kind, "scope": level.scope}
    notes["theorem"] = level.bound.theorem if level.bound else ""
    run.write(found, {**notes, "merges": 0, "seconds": seconds, **counts}, state)
    run.console.say(
        f"n={level.n}  size>={level.min_size}  domains={found.classes}"
        + (f"  maximum={found.best}  ties={found.ties}" if found.count else "")
        + "".join(f"  {name}={count}" for name, count in counts.items())
        + f"  time={seconds:.2f}s"
    )
    return found
