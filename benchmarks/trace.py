"""Running a search in one process while noting what rank 0 and a worker would each spend on it."""

import pickle
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cdmpi.engine.launch import Job, Team, Tick
from cdmpi.engine.mpi import pack


@dataclass
class Trace:
    """One job. For each task: rank 0's time to send it, the worker's time, rank 0's time to absorb it."""

    seconds: NDArray[np.float64]
    bytes_out: NDArray[np.float64]
    bytes_back: NDArray[np.float64]
    units: int = 0


@dataclass
class Recording:
    jobs: list[Trace] = field(default_factory=list)
    alone: float = 0  # rank 0's time between jobs: grouping, sorting, writing


def time_tasks(job: Job, start: int, stop: int, tick: Tick) -> tuple[list[float], int, int]:
    clock = [time.perf_counter()]
    message = pack(job.unit(start, stop))
    clock.append(time.perf_counter())
    reply = pack(pickle.loads(message)(tick))
    clock.append(time.perf_counter())
    job.absorb(start, stop, pickle.loads(reply))
    return np.diff([*clock, time.perf_counter()]).tolist(), len(message), len(reply)


class TracingTeam(Team):
    def __init__(self) -> None:
        super().__init__()
        self.recording = Recording()
        self._since = time.perf_counter()

    def run(self, job: Job, start: int = 0, go_on: Callable[[float], bool] = lambda _: True) -> int:
        self.recording.alone += time.perf_counter() - self._since
        count = len(job.costs)
        trace = Trace(np.zeros((count, 3)), np.zeros(count), np.zeros(count))
        self.measure(job, trace)
        self.recording.jobs.append(trace)
        self._since = time.perf_counter()
        return count

    def measure(self, job: Job, trace: Trace) -> None:
        def unit(start: int, stop: int) -> Callable[[Tick], Any]:
            def timed(tick: Tick) -> None:
                seconds, out, back = time_tasks(job, start, stop, tick)
                shares = (job.costs[start:stop] + 1e-9) / (job.costs[start:stop] + 1e-9).sum()
                trace.seconds[start:stop] = np.outer(shares, seconds)
                trace.bytes_out[start:stop], trace.bytes_back[start:stop] = shares * out, shares * back
                trace.units += 1

            return timed

        super().run(replace(job, unit=unit, absorb=lambda *_: None))
