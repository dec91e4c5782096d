"""A whole run of `extend`: its steps in order, each ending in a file."""

import hashlib
import json
from dataclasses import asdict
from typing import Any

import numpy as np

from .._version import __version__
from ..config import Config
from ..console import Console
from ..errors import CdmpiError
from .._kernels.pool import Pool
from ..finds import BORN, IDENT, SIZE, Find
from ..parallel import Team
from ..runner import ResumableRunner
from ..storage import folder as folders
from ..storage import results
from ..storage.checkpoint import Progress
from ..storage.hdf5 import DamagedFile
from . import excursions, levels, plan, seeds
from .plan import Move, State
from .steps import KeyCache, Step


def identity(config: Config) -> dict[str, Any]:
    fixed = ("rules", "overlaps", "pairs", "completion", "abundant")
    return {"command": "extend", "start": seeds.digest(config), **{key: getattr(config, key) for key in fixed}}


def take_stock(config: Config, who: dict[str, Any]) -> tuple[folders.Survey, State, list[str]]:
    """What the output folder holds, the state from which to go on, and what differs from last time."""
    found = folders.survey(config.output)
    folders.check_identity(config.output, found, who)
    state = State.from_dict(found.state) if found.state else State(who)
    lost = [n for n in map(int, state.quotas) if n not in found.levels]
    return found, state, state.adapt(config, lost)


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
                console.say(f"warning: {error}. It is now {folder.set_aside(run.reading).name}.")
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
        self.state, self.runner, self.say = state, runner, runner.console.say
        self.first = min(self.seeds)
        self.lists: dict[int, list[Find]] = {}
        self.caches: dict[int, KeyCache] = {}
        self.best = {n: summary.best or 0 for n, summary in stored.items()}
        self.effort = {n: [s.attributes["merges"], s.attributes["seconds"]] for n, s in stored.items()}
        self.reading = 0  # the level last read from its file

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
            self.say(f"sweep {state.sweep - 1} changed nothing, so the search stops")

    def _list(self, n: int) -> list[Find]:
        if n not in self.lists and n in self.best:
            self.reading, method = n, self.method
            path = results.level_path(self.config.output, n)
            self.lists[n] = levels.load(self.runner.team, path, n, method.folded, method.labelled or method.needs_axis)
        return self.lists.get(n, [])

    def _pool(self, n: int) -> Pool:
        return Pool(self.config.quota(n, self.method.folded), self._list(n))

    def _stamp(self, move: Move, parents: list[Find], pools: dict[int, Pool], done: int | None = None) -> str:
        """All that the tasks of a step depend on, so that no other step takes up its checkpoint."""
        quotas = [pool.quota for pool in pools.values()]
        facts = [__version__, self.state.steps, self.state.plan, move, quotas, done, [f[IDENT] for f in parents]]
        return hashlib.sha256(repr(facts).encode()).hexdigest()

    def _make(self, move: Move, length: int) -> None:
        state = self.state
        where = "excursions" if move.kind == "excursions" else f"n={move.n}"
        self.runner.title = f"sweep {state.sweep} {move.kind} {where}" if state.sweep else where
        if move.kind == "excursions":
            self.runner.title = f"sweep {state.sweep} excursions"
        progress = self._roam(move) if move.kind == "excursions" else self._step(move)
        ranked = {n: pool.ranked() for n, pool in progress.pools.items()} if progress else {}
        if state.sweep == 0 and move.n not in self.best and not ranked.get(move.n):
            raise CdmpiError(self._why_empty(move.n))
        changed = [n for n, finds in ranked.items() if finds != self._list(n)]
        # A step that is redone may find some of its files written, so this goes by the pass.
        state.changed |= any(find[BORN] == move.born for finds in ranked.values() for find in finds)
        before = asdict(state)
        for n in ranked:
            if ranked[n]:
                state.note_quota(n, self.config.quota(n))
        if move.kind == "up":
            state.extended[str(move.n - 1)] = move.born
        elif move.kind == "down":
            state.restricted[str(move.n + 1)] = move.born
        elif progress:
            state.draws.append([move.born, int(progress.arrays["last_lot"][0])])
        state.advance(self.config, length)
        if progress is None:
            return
        seconds = self.runner.seconds()
        effort = self.effort.setdefault(move.n, [0, 0.0])
        effort[:] = effort[0] + progress.merges, effort[1] + seconds
        for n in changed:  # the step counts as done once the last of its files is in place
            self._save(n, ranked[n], asdict(state) if n == changed[-1] else before)
            self._report(n, move, progress, before["sweep"] > 0, seconds)
        if not self.config.sweeps:
            self.lists.pop(move.n - 1, None)

    def _step(self, move: Move) -> Progress | None:
        """None if there is nothing new to do."""
        up = move.kind == "up"
        source = move.n - 1 if up else move.n + 1
        done = (self.state.extended if up else self.state.restricted).get(str(source), -1)
        if up and move.born == done == 0:  # only the first ascent has been here, so no file need be read
            return None
        parents = self._list(source)
        fresh = np.array([find[BORN] > done for find in parents], bool)
        sown = self.seeds.get(move.n, []) if up and done < 0 else []
        if not fresh.any() and not sown:
            return None
        pool = self._pool(move.n)
        pool.update((f[0], f[1], move.born, f[3], f[4], f[5], f[6]) for f in sown)
        step = Step(self.method, source, parents, fresh, pool, move.born)
        stamp = self._stamp(move, parents, {move.n: pool}, done)
        if not up:
            return step.go_down(self.runner, stamp)
        return step.go_up(self.runner, stamp, self.caches.setdefault(source, {}) if self.config.sweeps else None)

    def _roam(self, move: Move) -> Progress:
        low, high = plan.sweep_range(self.config, self.first)
        pools = {n: self._pool(n) for n in range(low, high + 1)}
        progress = self.runner.begin(Progress(self._stamp(move, [], pools), pools, arrays={"last_lot": np.zeros(1, np.int64)}))
        settings, lists = self.config.excursions, {n: self._list(n) for n in pools}
        starts, last = excursions.choose_starts(lists, settings.count, self.config.seed, self.state.draws)
        self.runner.run(0, f"{len(starts)} starts", excursions.job(self.method, settings, starts, progress, move.born))
        if progress.phase == 0:
            progress.phase, progress.arrays["last_lot"][0] = 1, last
        self.runner.save()  # several files change, and a resumed run must not draw from a mix of old and new
        return progress

    def _save(self, n: int, finds: list[Find], state: dict[str, Any]) -> None:
        merges, seconds = self.effort.setdefault(n, [0, 0.0])
        notes = {
            "config": json.dumps(self.config.resolved()),
            "complete": 0,
            "class": "",
            "merges": merges,
            "seconds": seconds,
            "ranks": self.runner.team.size,
            "state": folders.state_text(state),
        }
        self.runner.folder.lock.confirm()
        levels.save(self.runner.team, results.level_path(self.config.output, n), n, finds, self.method.folded, notes)
        self.lists[n] = finds

    def _report(self, n: int, move: Move, progress: Progress, sweeping: bool, seconds: float) -> None:
        finds, weight = self.lists[n], progress.pools[n].quota.weight
        best = finds[0][SIZE]
        line = (
            f"{self.runner.title}{f' n={n}' if move.kind == 'excursions' else ''}  best={best}"
            f"  ties={sum(weight(find) for find in finds if find[SIZE] == best)}  kept={sum(map(weight, finds))}"
        )
        if sweeping:
            line += f"  new={sum(weight(find) for find in finds if find[BORN] == move.born)}"
        line += f"  merges={progress.merges}  time={seconds:.2f}s"
        self.say(line + (f"  (was {self.best[n]})" if best > self.best.get(n, best) else ""))
        self.best[n] = best

    def _why_empty(self, n: int) -> str:
        least = self.config.quota(n).least
        cause = f"no domain reaches beta = {least}" if least > 1 else "no merge meets the config"
        kept = f" The files up to n = {n - 1} are kept." if n - 1 in self.best else ""
        return f"the list for n = {n} is empty: {cause}.{kept}"
