"""The lists of a run: in memory while they are needed, and always in their files."""

import json
from typing import Any

from ..engine.runner import ResumableRunner
from ..model.finds import BORN, SIZE, Find, Quota
from ..storage import folder, results
from . import levels
from .config import Config
from .method import Method


class Shelf:
    def __init__(
        self, config: Config, method: Method, runner: ResumableRunner, stored: dict[int, results.Summary]
    ) -> None:
        self.config, self.method, self.runner = config, method, runner
        self.best = {n: summary.best or 0 for n, summary in stored.items()}  # of each level with a file
        self.last_read = 0
        self._lists: dict[int, list[Find]] = {}
        self._effort = {n: (s.attributes["merges"], s.attributes["seconds"]) for n, s in stored.items()}

    def get(self, n: int) -> list[Find]:
        if n not in self._lists and n in self.best:
            self.last_read, method = n, self.method
            path = results.level_path(self.config.output, n)
            self._lists[n] = levels.load(self.runner.team, path, n, method.folded, method.keeps_labels)
        return self._lists.get(n, [])

    def forget(self, n: int) -> None:
        self._lists.pop(n, None)

    def charge(self, n: int, merges: int, seconds: float) -> None:
        before = self._effort.get(n, (0, 0.0))
        self._effort[n] = before[0] + merges, before[1] + seconds

    def put(self, n: int, finds: list[Find], state: dict[str, Any]) -> None:
        merges, seconds = self._effort.get(n, (0, 0.0))
        notes: dict[str, str | int | float] = {
            "config": json.dumps(self.config.resolved()),
            "complete": 0,
            "class": "",
            "merges": merges,
            "seconds": seconds,
            "ranks": self.runner.team.size,
            "state": folder.state_text(state),
        }
        self.runner.folder.lock.confirm()
        path = results.level_path(self.config.output, n)
        levels.save(self.runner.team, path, n, finds, self.method.folded, notes)
        self._lists[n], self.best[n] = finds, finds[0][SIZE]

    def describe(self, n: int, finds: list[Find], born: int | None) -> str:
        """A line for the log, on a list that is about to replace the one on the shelf."""
        weight, best = Quota(folded=self.method.folded).weight, finds[0][SIZE]
        was = f" (was {self.best[n]})" if best > self.best.get(n, best) else ""
        ties = sum(weight(find) for find in finds if find[SIZE] == best)
        new = "" if born is None else f"  new={sum(weight(find) for find in finds if find[BORN] == born)}"
        return f"n={n}  best={best}{was}  ties={ties}  kept={sum(map(weight, finds))}{new}"
