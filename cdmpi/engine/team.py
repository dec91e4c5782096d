"""Handing the tasks of a job to ranks as they come free.

A job is a fixed sequence of tasks. A *unit* is a run of them, cut to last about a set time. How
the tasks are cut and who does them never affects the result, and a pause leaves a prefix done.
"""

import pickle
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..errors import CdmpiError
from . import signals

if TYPE_CHECKING:
    from .mpi import World

T = TypeVar("T")
R = TypeVar("R")
Tick = Callable[[], None]  # a unit calls this often, so that rank 0 can serve others as it computes
Unit = Callable[[Tick], Any]

RANK_0_COMPUTES_UP_TO = 16
MESSAGE_BYTES = 8 << 20


@dataclass(frozen=True)
class Job:
    costs: NDArray[np.int64]  # of each task, in any unit
    bytes_per_cost: float  # at most, in a unit's message
    unit: Callable[[int, int], Unit]  # a picklable function that does the tasks from start to stop
    absorb: Callable[[int, int, Any], None]  # takes in what that function returned


def no_tick() -> None:
    pass


def unit_seconds(ranks: int, seconds_left: float) -> float:
    """Long enough that rank 0 keeps up, and shorter towards the end so that all finish together."""
    return max(0.001, min(max(0.04, ranks / 1000), seconds_left / (2 * ranks)))


def _timed(unit: Unit, tick: Tick) -> tuple[Any, float]:
    start = time.perf_counter()
    try:
        result = unit(tick)
    except CdmpiError as error:
        result = error
    except MemoryError:
        result = CdmpiError("a rank ran out of memory; keep fewer domains or ask for more memory")
    return result, time.perf_counter() - start


def _map(function: Callable[[T], R], items: Sequence[T], tick: Tick) -> list[R]:
    results = []
    for item in items:
        results.append(function(item))
        tick()
    return results


def serve(world: "World") -> None:
    while (unit := pickle.loads(world.receive()[1])) is not None:
        world.send(0, (*_timed(unit, no_tick), signals.received()))


class Team:
    """Rank 0's view of all ranks. Without a world it is this process alone, and passes on `tick`."""

    def __init__(self, world: "World | None" = None, tick: Tick = no_tick) -> None:
        self.world, self.tick = world, tick
        self.size = world.size if world else 1
        self.busy: dict[int, tuple[int, int]] = {}  # the tasks that each worker has
        self.units = [0] * self.size  # done by each rank
        self.workers_signal: str | None = None

    @property
    def signal(self) -> str | None:
        """The name of a signal to stop that any rank has received."""
        return signals.received() or self.workers_signal

    def run(self, job: Job, start: int = 0, go_on: Callable[[float], bool] = lambda _: True) -> int:
        """Do the tasks from `start` until `go_on(share done)` is false. Returns the first not done."""
        return _Dispatch(self, job, start, go_on).run() if start < len(job.costs) else start

    def map(self, function: Callable[[T], R], items: Sequence[T], lengths: Sequence[int]) -> list[R]:
        """Apply a picklable function to items that take about so many bytes each."""
        results: list[Any] = [None] * len(items)

        def unit(start: int, stop: int) -> Unit:
            return partial(_map, function, items[start:stop])

        def absorb(start: int, stop: int, values: list[R]) -> None:
            results[start:stop] = values

        self.run(Job(np.array(lengths, np.int64), 1, unit, absorb))
        return results

    def dismiss(self) -> None:
        if self.world:
            while self.busy:
                del self.busy[self.world.receive()[0]]
            for rank in range(1, self.size):
                self.world.send(rank, None)


class _Dispatch:
    def __init__(self, team: Team, job: Job, start: int, go_on: Callable[[float], bool]) -> None:
        self.team, self.job, self.next, self.go_on = team, job, start, go_on
        self.spent = np.concatenate([[0], np.cumsum(job.costs)])  # before each task
        self.end = len(job.costs)
        self.done = int(self.spent[start])
        self.idle = list(range(team.size - 1, 0, -1))
        self.speed = 0.0  # cost per second
        self.largest = 0  # cost of a unit so far
        self.polled = 0.0

    def run(self) -> int:
        team, world = self.team, self.team.world
        while self.next < self.end or team.busy:
            self.feed()
            if self.next < self.end and team.size <= RANK_0_COMPUTES_UP_TO:
                tasks = self.cut()
                self.finish(0, tasks, *_timed(self.job.unit(*tasks), self.tend if world else team.tick))
            elif world and team.busy:
                self.collect(*world.receive())
        return self.next

    def cut(self) -> tuple[int, int]:
        start = self.next
        left = (self.spent[-1] - self.spent[start]) / self.speed if self.speed else 0
        # Growing slowly gets a threshold out before much is built that it would have spared.
        cost = min(
            self.speed * unit_seconds(self.team.size, left),
            2 * self.largest,
            MESSAGE_BYTES / self.job.bytes_per_cost,
        )
        self.next = max(start + 1, int(self.spent.searchsorted(self.spent[start] + int(cost), "right")) - 1)
        return start, self.next

    def feed(self) -> None:
        while self.team.world and self.idle and self.next < self.end:
            rank, tasks = self.idle.pop(), self.cut()
            self.team.world.send(rank, self.job.unit(*tasks))
            self.team.busy[rank] = tasks

    def tend(self) -> None:
        if self.team.world and self.team.busy and time.perf_counter() > self.polled + 0.0002:
            while message := self.team.world.poll():
                self.collect(*message)
            self.polled = time.perf_counter()

    def collect(self, rank: int, reply: bytes | bytearray) -> None:
        tasks = self.team.busy.pop(rank)
        self.idle.append(rank)
        self.feed()  # first, so that the worker computes while its last result is absorbed
        result, seconds, signal = pickle.loads(reply)
        self.team.workers_signal = self.team.workers_signal or signal
        self.finish(rank, tasks, result, seconds)

    def finish(self, rank: int, tasks: tuple[int, int], result: Any, seconds: float) -> None:
        if isinstance(result, CdmpiError):
            raise result
        self.job.absorb(*tasks, result)
        self.team.units[rank] += 1
        cost = int(self.spent[tasks[1]] - self.spent[tasks[0]])
        self.done += cost
        self.largest = max(self.largest, cost)
        self.speed = cost / max(seconds, 1e-6)
        if not self.go_on(self.done / max(1, int(self.spent[-1]))):
            self.end = self.next
