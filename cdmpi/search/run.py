"""A whole run of `extend`: its steps in order, each ending in a file."""

import hashlib
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from .._kernels.pool import Pool
from .._version import __version__
from ..engine.console import Console
from ..engine.launch import Team
from ..engine.runner import ResumableRunner
from ..errors import CdmpiError
from ..model.finds import BORN, IDENT, ORIGINS, reborn
from ..storage import folder as folders
from ..storage import results
from ..storage.checkpoint import Progress
from ..storage.hdf5 import DamagedFile
from . import excursions, plan, seeds
from .config import Config
from .plan import Move, State
from .shelf import Shelf
from .steps import KeyCache, Step


def identity(config: Config) -> dict[str, Any]:
    fixed = ("rules", "overlaps", "pairs", "completion", "abundant")
    return {
        "command": "extend",
        "start": seeds.digest(config),
        **{key: getattr(config, key) for key in fixed},
    }


def take_stock(config: Config, who: dict[str, Any]) -> tuple[folders.Survey, State, list[str]]:
    """What the output folder holds, the state from which to go on, and what differs from last time."""
    found = folders.survey(config.output)
    folders.check_identity(config.output, found, who)
    state = State.from_dict(found.state) if found.state else State(who)
    return found, state, state.adapt(config, {n: level.sizes for n, level in found.levels.items()})


def extend(config: Config, team: Team, console: Console) -> None:
    who = identity(config)
    folders.check_writable(config.output)
    # Start files are checked before the folder is touched, unless an earlier job has accepted them.
    start = None if (config.output / folders.STATE).exists() else seeds.prepare(config, team, console.say)
    with folders.holding(config.output) as folder:
        while True:
            found, state, changes = take_stock(config, who)
            for n, error in found.damaged.items():
                console.say(f"warning: {error}. It is now {folder.set_aside(n).name}.")
            if state.finished:
                console.say(f"{config.output}: this run is finished; nothing to do")
                return
            start = start or seeds.prepare(config, team, console.say)
            how = "pivot method" if start.method.pivot else "backtracking"
            console.greet(team, f"to n = {config.n_max} by {how}, into {config.output}")
            if state.steps:
                console.say(f"continuing the run in {config.output}" + "".join(f"; {c}" for c in changes))
            runner = ResumableRunner(team, folder, console, config.checkpoint_every, config.wall_time)
            run = Run(config, start, state, runner, found.levels)
            try:
                run.finish()
            except DamagedFile as error:  # found only on reading the whole of a file
                console.say(f"warning: {error}. It is now {folder.set_aside(run.shelf.last_read).name}.")
            else:
                console.sign_off(team)
                return


class Run:
    def __init__(
        self,
        config: Config,
        start: seeds.Seeds,
        state: State,
        runner: ResumableRunner,
        stored: dict[int, results.Summary],
    ) -> None:
        self.config, self.method, self.seeds = config, start.method, start.finds
        self.state, self.runner = state, runner
        self.first = min(self.seeds)
        self.shelf = Shelf(replace(config, rules=start.method.rules), start.method, runner, stored)
        self.caches: dict[int, KeyCache] = {}

    def finish(self) -> None:
        state = self.state
        self.runner.folder.save_state(asdict(state))
        while not state.finished:
            moves = plan.moves(self.config, self.first, state.sweep, state.base)
            if state.position < len(moves):
                self._make(moves[state.position], len(moves))
            else:
                state.advance(self.config, 0)
            self.runner.folder.save_state(asdict(state))
            self.runner.end()
            if not state.finished:
                self.runner.stop_if_asked()
        if state.converged:
            self.runner.console.say(f"sweep {state.sweep - 1} changed nothing, so the search stops")

    def _make(self, move: Move, length: int) -> None:
        state, sweep = self.state, self.state.sweep
        prefix = f"sweep {sweep} {move.kind} " if sweep else ""
        self.runner.title = prefix.strip() if move.kind == "excursions" else f"{prefix}n={move.n}"
        progress = self._roam(move) if move.kind == "excursions" else self._step(move)
        ranked = {n: pool.ranked() for n, pool in progress.pools.items()} if progress else {}
        if not sweep and move.n not in self.shelf.best and not ranked.get(move.n):
            raise CdmpiError(self._why_empty(move.n))
        changed = [n for n, finds in ranked.items() if finds != self.shelf.get(n)]

        before = asdict(state)
        # A step that is redone may find some of its files written, so this goes by the pass.
        state.changed |= any(find[BORN] == move.born for finds in ranked.values() for find in finds)
        for n in changed:
            state.note_quota(n, self.config.quota(n))
        if progress and move.kind == "excursions":
            state.draws.append([move.born, int(progress.arrays["last_lot"][0])])
        state.note_done(move)
        state.advance(self.config, length)
        if progress is None:
            return

        seconds = self.runner.seconds()
        if move.kind != "excursions":  # which belong to no one level
            self.shelf.charge(move.n, progress.merges, seconds)
        for n in changed:
            line = self.shelf.describe(n, ranked[n], move.born if sweep else None)
            # The step counts as done once the last of its files is in place.
            self.shelf.put(n, ranked[n], asdict(state) if n == changed[-1] else before)
            self.runner.console.say(f"{prefix}{line}  merges={progress.merges}  time={seconds:.2f}s")
        if not self.config.sweeps:
            self.shelf.forget(move.n - 1)

    def _pool(self, n: int) -> Pool:
        return Pool(self.config.quota(n, self.method.folded), self.shelf.get(n))

    def _stamp(self, move: Move, pools: dict[int, Pool], *inputs: object) -> str:
        """All that the tasks of a step depend on, so that no other step takes up its checkpoint."""
        quotas = [pool.quota for pool in pools.values()]
        facts = [__version__, self.state.steps, self.state.plan, move, quotas, inputs]
        return hashlib.sha256(repr(facts).encode()).hexdigest()

    def _step(self, move: Move) -> Progress | None:
        """None if there is nothing new to do."""
        up, done = move.kind == "up", self.state.last_pass(move)
        if up and move.born == done == 0:  # only the first ascent has been here, so no file need be read
            return None
        parents = self.shelf.get(move.source)
        fresh = np.array([find[BORN] > done for find in parents], bool)
        starts = self.seeds.get(move.n, []) if up and done < 0 else []
        if not fresh.any() and not starts:
            return None
        pool = self._pool(move.n)
        pool.update(reborn(find, move.born, find[ORIGINS]) for find in starts)
        step = Step(self.method, move.source, parents, fresh, pool, move.born)
        stamp = self._stamp(move, {move.n: pool}, done, [find[IDENT] for find in parents])
        if not up:
            return step.go_down(self.runner, stamp)
        cache = self.caches.setdefault(move.source, {}) if self.config.sweeps else None
        return step.go_up(self.runner, stamp, cache)

    def _roam(self, move: Move) -> Progress:
        low, high = plan.sweep_range(self.config, self.first)
        pools = {n: self._pool(n) for n in range(low, high + 1)}
        arrays = {"last_lot": np.zeros(1, np.int64)}
        progress = self.runner.begin(Progress(self._stamp(move, pools), pools, arrays=arrays))
        if progress.phase == 0:
            settings, lists = self.config.excursions, {n: self.shelf.get(n) for n in pools}
            starts, last = excursions.choose_starts(lists, settings.count, self.config.seed, self.state.draws)
            job = excursions.job(self.method, settings, starts, progress, move.born)
            self.runner.run(0, f"{len(starts)} starts", job)
            # Several files will change, and a resumed run must not draw from a mix of old and new.
            progress.phase, progress.arrays["last_lot"][0] = 1, last
            self.runner.save()
        return progress

    def _why_empty(self, n: int) -> str:
        least = self.config.quota(n).least
        cause = f"no domain reaches beta = {least}" if least > 1 else "no merge meets the config"
        kept = f" The files up to n = {n - 1} are kept." if n - 1 in self.shelf.best else ""
        return f"the list for n = {n} is empty: {cause}.{kept}"
