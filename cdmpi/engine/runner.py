"""Running the jobs of a step, with checkpoints and orderly stops."""

import time

from ..errors import Stopped
from ..storage import checkpoint
from ..storage.atomic import WriteError
from ..storage.checkpoint import Progress
from ..storage.folder import Folder
from ..storage.hdf5 import DamagedFile
from .console import Console
from .launch import Job, Team


class Runner:
    """Runs each job to its end, and keeps nothing."""

    def __init__(self, team: Team) -> None:
        self.team = team

    def begin(self, progress: Progress) -> Progress:
        return progress

    def run(self, phase: int, name: str, job: Job) -> None:
        self.team.run(job)


class ResumableRunner(Runner):
    """Takes a step up where a checkpoint left it, and saves new ones: periodically, and to stop."""

    def __init__(
        self, team: Team, folder: Folder, console: Console, every: float, wall_time: float | None
    ) -> None:
        super().__init__(team)
        self.folder, self.console, self.every = folder, console, every
        self.title = ""
        # The reserve is for the units under way and for the checkpoint.
        self._deadline = console.started + wall_time - min(wall_time / 10, 300) if wall_time else float("inf")
        self._progress = Progress("", {})
        self._saved = self._clock = time.monotonic()

    def begin(self, progress: Progress) -> Progress:
        self._progress, self._saved = progress, time.monotonic()
        self._clock = self._saved
        try:
            if self.folder.checkpoint.exists() and checkpoint.restore(self.folder.checkpoint, progress):
                self.console.say(f"{self.title}: resuming from the checkpoint")
        except DamagedFile as error:
            self.console.say(f"warning: {error}. This step starts again.")
        return progress

    def run(self, phase: int, name: str, job: Job) -> None:
        progress = self._progress
        if phase < progress.phase:
            return
        if phase > progress.phase:
            progress.phase, progress.done = phase, 0

        def go_on(share: float) -> bool:
            self.console.show(f"{self.title}: {name}", share)
            self.folder.lock.activity = {"doing": f"{self.title}: {name}", "done": round(share, 4)}
            return not self.reason_to_stop() and time.monotonic() < self._saved + self.every

        while (done := self.team.run(job, progress.done, go_on)) < len(job.costs):
            progress.done = done
            try:
                self.save()
            except WriteError as error:
                if self.reason_to_stop():
                    raise
                self.console.say(f"warning: {error} Going on without this checkpoint.")
            self.stop_if_asked()
        progress.done = done
        self.console.hide()

    def seconds(self) -> float:
        """The time that this step has taken, in this job and earlier ones."""
        now = time.monotonic()
        self._progress.seconds += now - self._clock
        self._clock = now
        return self._progress.seconds

    def save(self) -> None:
        self.seconds()
        self.folder.lock.confirm()
        try:
            checkpoint.save(self.folder.checkpoint, self._progress)
        finally:
            self._saved = time.monotonic()

    def end(self) -> None:
        self.folder.checkpoint.unlink(missing_ok=True)

    def reason_to_stop(self) -> str | None:
        if self.team.signal:
            return f"received {self.team.signal}"
        return "the wall time is nearly over" if time.monotonic() > self._deadline else None

    def stop_if_asked(self) -> None:
        if reason := self.reason_to_stop():
            self.console.hide()
            raise Stopped(f"{reason}. The work is saved in {self.folder.path}; the same command resumes it.")
