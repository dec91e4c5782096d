"""The resumable run that both searches use: its folder, its files, its checkpoints and its stops."""

import signal
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..._kernels.lists.collector import Collector
from ...errors import CdmpiError, Stopped
from ...storage import checkpoint, damage, lock, misplaced, result_chunks, results
from ...storage import folder as folders
from ...storage.hdf5 import DamagedFile
from ..lists.level import Level
from ..ranks import signals, watchdog
from ..ranks.console import Console
from ..ranks.team import Array, Team
from . import builds, level_files, own_functions
from .sharing import Sharing
from .timing import Timing, deadline
from .writer import Writer

CHECKPOINT_EVERY = 600.0


@dataclass(frozen=True)
class Settings:
    """Where a run keeps its files, how often it saves, and when it must stop."""

    output: Path
    checkpoint_every: float
    wall_time: float | None
    functions: own_functions.Functions | None = None


def _checked_survey(output: Path, identity: dict[str, Any]) -> folders.Survey:
    folders.check_writable(output)
    found = folders.survey(output)
    misplaced.refuse(output, found, identity)
    theirs = (found.state or {}).get("identity", {}).get("defined")
    # Other fingerprints are a matter for `own_functions`, if both searches have functions at all.
    folders.check_identity(
        output, found, identity | {"defined": theirs} if theirs and identity["defined"] else identity
    )
    return found


def look(output: Path, identity: dict[str, Any]) -> folders.Survey:
    """Return what this search can use of an output folder. Refuse the folder if it cannot go on in it."""
    return own_functions.without_doubted(_checked_survey(output, identity), identity)


def resume(
    team: Team,
    console: Console,
    settings: Settings,
    identity: dict[str, Any],
    search: Callable[["Run", folders.Survey], object],
) -> None:
    """Lock the output folder, and call `search` to start or resume a run in it.

    If the search reads a damaged result file, that file is set aside and `search` is called again. That is
    done only once for each file, since a faulty kernel would write the same file for ever.
    """
    watchdog.end_by(deadline(console.started, settings.wall_time))
    with ExitStack() as held:
        folder = None
        with team.together():
            if team.rank == 0:
                folder = held.enter_context(folders.holding(settings.output))
        owner = team.broadcast(folder.lock.owner if folder else ("", 0))
        give_up = folder.lock.give_up if folder else partial(lock.give_up, settings.output, owner)
        held.enter_context(watchdog.last_action(give_up))
        run = Run(team, console, settings, folder)
        held.callback(run.writer.abandon)
        take_stock = partial(team.on_first, partial(run.take_stock, identity))
        if run.sets_aside_any(found := take_stock()):
            found = take_stock()
        run.begin_builds(builds.of_job(team, has_vector_paths=identity["command"] == "enumerate"))
        made_again: set[Path] = set()
        while True:
            try:
                search(run, found)
            except CdmpiError as error:
                if team.size > 1 and error is not team.shared_error:
                    raise
                run.writer.settle()
                if not isinstance(error, DamagedFile) or error.path not in run.files_read:
                    raise
                if error.path in made_again:
                    cause = "This job has just made that file again, so cdmpi or this machine is at fault"
                    team.fail(CdmpiError(f"{error}. {cause}. Please report it."))
                made_again.add(error.path)
                team.on_first(partial(run.set_aside, error))  # valid checksums, but wrong contents
                found = take_stock()
            else:
                run.writer.settle()
                return


class Run:
    """A run in a locked output folder. It reads and writes the levels, and knows when to stop."""

    def __init__(
        self, team: Team, console: Console, settings: Settings, folder: folders.Folder | None
    ) -> None:
        """Begin a run. `folder` is the locked folder on rank 0, and None on the other ranks."""
        self.team, self.console, self.settings, self._folder = team, console, settings, folder
        self.sharing = Sharing(team, settings.output)
        if self.sharing.obstacle:
            console.say(f"note: rank 0 does all the reading and writing, since {self.sharing.obstacle}.")
        self.writer = Writer(self.sharing, lambda: self.folder.lock.confirm())
        self.checkpoint = settings.output / folders.CHECKPOINT
        self.files_read: set[Path] = set()
        self._own_builds: list[builds.Build] = []  # of this job
        self.builds: list[builds.Build] = []  # all that have worked on the step under way
        self.signal = 0  # the number of a signal that any rank has received, or 0
        self.timing = Timing(console.started, settings.checkpoint_every, settings.wall_time)
        self._meters = np.array([team.busy_seconds(), team.bytes_moved])

    @property
    def folder(self) -> folders.Folder:
        assert self._folder is not None
        return self._folder

    def begin_builds(self, own: list[builds.Build]) -> None:
        """Note this job's builds. Its first step also rests on those that saved the checkpoint."""
        earlier = self.team.on_first(partial(builds.of_checkpoint, self.settings.output))
        self._own_builds, self.builds = own, builds.united(earlier, own)

    def take_stock(self, identity: dict[str, Any]) -> folders.Survey:
        found = _checked_survey(self.settings.output, identity)
        if self.settings.functions:
            own_functions.replay(self.settings.functions, identity)
            for line in own_functions.start_again(self.folder, found, identity):
                self.console.say(line)
        for error in found.damaged.values():
            self.set_aside(error)
        return own_functions.without_doubted(found, identity)

    def keep_verdicts(self) -> None:
        """Store some verdicts of the user's functions, before any work that rests on them is stored."""
        if self.settings.functions:
            own_functions.record(self.settings.functions, self.team)

    def sets_aside_any(self, found: folders.Survey) -> bool:
        """Check every chunk of the result files, set the damaged files aside, and tell if there were any."""
        any_damaged, team = False, self.team
        for level in found.levels.values():
            path, turns = level.path, damage.count_batches(level) // len(team.workers)
            try:
                if not self.sharing.all_read(path):
                    batches = team.hand_out(damage.batches(path))
                elif team.rank in team.workers:
                    batches = team.in_turn(
                        damage.batches(path, team.workers.index(team.rank), len(team.workers))
                    )
                else:
                    batches = team.in_turn(())
                for batch in self.console.following(f"n={level.n}: checking", batches, turns):
                    with self.team.together():
                        damage.check_batch(path, batch or [])
            except DamagedFile as error:
                self.team.on_first(partial(self.set_aside, error))
                any_damaged = True
        return any_damaged

    def set_aside(self, error: DamagedFile) -> None:
        """Rename a damaged file, and say so. Only rank 0 calls this."""
        self.console.say(f"warning: {error}. It is now {self.folder.set_aside(error.path).name}.")

    def read(self, collector: Collector) -> Level:
        self.writer.settle()
        self.files_read.add(path := results.level_path(self.settings.output, collector.pool.layout.n))
        return level_files.read(self.team, path, collector, self.sharing.all_read(path), self.console)

    def write(
        self,
        level: Level,
        rules: tuple[str, ...],
        notes: Mapping[str, Any],
        state: dict[str, Any],
        relabel: level_files.Relabel = None,
        tables: Mapping[str, Array] | None = None,
    ) -> None:
        """Start to write a level's file. It records `state`, the run's state once the file is in place."""
        shape, pieces = level_files.encode(level, rules, relabel)
        self.writer.settle()
        self.keep_verdicts()
        meters = np.array([self.team.busy_seconds(), self.team.bytes_moved])
        (busy, moved), self._meters = self.team.gather(meters - self._meters).T, meters
        effort = {"ranks": self.team.size, "busy_seconds": busy, "bytes_moved": moved.astype(np.uint64)}
        path = results.level_path(self.settings.output, level.n)
        if "parts" in notes:  # the level is joined from them
            of_parts = self.team.on_first(partial(builds.of_parts, self.settings.output))
            self.builds = builds.united(of_parts, self.builds)
        notes = {
            builds.ATTRIBUTE: builds.as_text(self.builds),
            **notes,
            **effort,
            "state": folders.state_text(state),
        }
        self.writer.write(path, partial(result_chunks.writing, shape, notes, tables=tables), pieces)

    def save_state(self, state: dict[str, Any], step_is_over: bool = True) -> None:
        def save() -> None:
            self.folder.save_state(state)
            if step_is_over:
                checkpoint.remove(self.checkpoint)

        if step_is_over:
            self.builds = self._own_builds
        self.writer.then(save)

    def sign_off(self) -> None:
        self.writer.settle()
        self.console.sign_off()

    def reason_to_stop(self) -> str | None:
        """Return why the run should stop now, or None if it should go on. Only rank 0 calls this."""
        if self.signal:
            return f"received {signal.Signals(self.signal).name}"
        return "the wall time is nearly over" if self.timing.is_nearly_over() else None

    def stop_if_asked(self) -> None:
        self.signal = int(self.team.allreduce_max(np.array([signals.number()]))[0])
        if reason := self.team.broadcast(None if self.team.rank else self.reason_to_stop()):
            self.stop(reason)

    def stop(self, reason: str) -> None:
        self.console.hide()
        saved = f"The work is saved in {self.settings.output}; the same command resumes it."
        self.team.fail(Stopped(f"{reason}. {saved}"))
