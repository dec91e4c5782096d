"""A step on all ranks that can stop and resume."""

import hashlib
import json
import signal
import time

import numpy as np

from ...storage.atomic import WriteError
from ...storage.checkpoint import Place
from ...storage.hdf5 import DamagedFile
from ..jobs.dealer import Span
from ..jobs.rounds import Job, Rounds, Verdict
from ..jobs.step import Step, no_tick
from ..lists.candidates import Candidates
from ..lists.shards import Shards
from . import saving
from .migration import Description
from .run import Run

PATIENCE = 1.0  # seconds for which Ctrl-C waits for the units under way


class ResumableStep(Step):
    """A step that begins where a checkpoint left it, and saves new ones: periodically, and to stop."""

    def __init__(
        self,
        run: Run,
        title: str,
        facts: object,
        earlier: Description,
        candidates: dict[int, Candidates],
        keys: Shards | None = None,
    ) -> None:
        """`facts` are all that the tasks depend on, as plain data. No other step takes up the checkpoint."""
        super().__init__(run.team, candidates, keys)
        self._run, self._title = run, title
        self.place = Place(hashlib.sha256(json.dumps(facts, default=str).encode()).hexdigest())
        self._jobs = 0
        self._reason: str | None = None
        self._saved = self._clock = time.monotonic()
        self._stopping_since = float("inf")
        try:
            if run.team.on_first(self._finds_checkpoint) and (
                place := saving.restore(run.checkpoint, self, self.place.stamp, earlier)
            ):
                self.place = place
                self.tally += np.array(place.tally) * (run.team.rank == 0)
                run.console.say(f"{title}: resuming from the checkpoint")
        except DamagedFile as error:
            run.console.say(f"warning: {error}. This step starts again.")

    def _finds_checkpoint(self) -> bool:
        if self._run.checkpoint.exists():  # it may be that of a step whose file is still being written
            self.team.wait(lambda: not self.team.chores)
        return self._run.checkpoint.exists()

    @property
    def jobs_done(self) -> int:
        """How many of the step's jobs are done, by the checkpoint or since."""
        return self.place.job

    def run(self, job: Job) -> None:
        place, self._jobs = self.place, self._jobs + 1
        if self._jobs <= place.job:
            return
        is_same = place.undone is not None and place.length in (None, job.length)
        todo = (
            [(start, min(stop, job.length)) for start, stop in place.undone or ()]
            if is_same
            else [(0, job.length)]
        )
        rounds = Rounds(self.team, job, [(start, stop) for start, stop in todo if start < stop], self)
        self.on_tick = rounds.tick
        undone = rounds.run()
        self.on_tick = no_tick
        self._run.console.hide()
        if undone:
            self._save(job.length, undone)
            self._run.stop(self.team.broadcast(self._reason or ""))
        place.job, place.length, place.undone = self._jobs, None, None

    def review(self, job: Job, share: float, signal_number: int) -> Verdict:
        run, doing, now = self._run, f"{self._title}: {job.name}", time.monotonic()
        run.console.show(doing, share)
        run.folder.lock.activity = {"doing": doing, "done": round(share, 4)}
        run.signal = signal_number
        self._reason = self._reason or run.reason_to_stop()
        if not self._reason:
            return Verdict.SAVE if now > self._saved + run.settings.checkpoint_every else Verdict.GO_ON
        self._stopping_since = min(self._stopping_since, now)
        is_urgent = signal_number == signal.SIGINT and now > self._stopping_since + PATIENCE
        return Verdict.LEAVE if is_urgent else Verdict.WIND_DOWN

    def save(self, job: Job, undone: list[Span]) -> None:
        self._run.writer.settle()  # a result file that fails is no mere warning
        try:
            self._save(job.length, undone)
        except WriteError as error:
            self._run.console.say(f"warning: {error} Going on without this checkpoint.")

    def save_between_jobs(self) -> None:
        self._save(None, None)

    def _save(self, length: int | None, undone: list[Span] | None) -> None:
        self._run.writer.settle()
        self.place.length, self.place.undone = length, undone
        self.place.tally, self.place.seconds = self.totals(), self.seconds()
        try:
            saving.save(self._run.writer, self._run.checkpoint, self, self.place)
        finally:
            self._saved = time.monotonic()

    def totals(self) -> list[int]:
        return self.team.count(*self.tally.tolist())

    def seconds(self) -> float:
        """The time that this step has taken, in this job and earlier ones."""
        now = time.monotonic()
        self.place.seconds += now - self._clock
        self._clock = now
        return self.place.seconds
