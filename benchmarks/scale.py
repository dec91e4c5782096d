"""A projection to many ranks: measured times of real tasks, replayed in a simulation.

Rank 0 does one thing at a time, and pays the measured cost of each message. Workers are as fast as
this machine's core. A cluster's network and file system are not modelled.
"""

import contextlib
import heapq
import io
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from cdmpi.engine.console import Console
from cdmpi.engine.launch import Job
from cdmpi.engine.team import no_tick, unit_seconds
from cdmpi.formats.tables import Table
from cdmpi.search import config as configs
from cdmpi.search.run import extend

from .measure import ENVIRONMENT, launcher, write_config
from .trace import Recording, Trace, TracingTeam, time_tasks

RANKS = (16, 64, 1024, 4096)
SAMPLED_EXCURSIONS = 3
CLUSTER = Path(__file__).parent.parent / "configs/cluster.yaml"


class SamplingTeam(TracingTeam):
    """The excursions would take days here, so a few are run, and the rest are scaled by their costs."""

    def __init__(self, excursions: int) -> None:
        super().__init__()
        self.excursions = excursions

    def measure(self, job: Job, trace: Trace) -> None:
        if len(job.costs) != self.excursions:
            return super().measure(job, trace)
        chosen = ((np.arange(SAMPLED_EXCURSIONS)[::-1] + 0.5) * self.excursions / SAMPLED_EXCURSIONS).astype(
            int
        )
        samples = [time_tasks(job, task, task + 1, no_tick) for task in chosen.tolist()]
        rates = np.array([[*seconds, out, back] for seconds, out, back in samples]) / job.costs[chosen, None]
        scaled = np.stack(
            [np.interp(job.costs, job.costs[chosen], rate) * job.costs for rate in rates.T], axis=1
        )
        trace.seconds, trace.bytes_out, trace.bytes_back = scaled[:, :3], scaled[:, 3], scaled[:, 4]
        trace.units = self.excursions


def replay(trace: Trace, ranks: int, message: float, byte: float) -> float:
    """The wall time of one job. Units are cut by the same rule as in a real run."""
    send, work, absorb = np.concatenate([np.zeros((1, 3)), trace.seconds.cumsum(axis=0)]).T
    out, back = (
        np.concatenate([[0], sizes.cumsum()]) * byte for sizes in (trace.bytes_out, trace.bytes_back)
    )
    now, start, idle, end = 0.0, 0, ranks - 1, len(work) - 1
    running: list[tuple[float, int, int]] = []
    while start < end or running:
        if idle and start < end:
            span = unit_seconds(ranks, work[-1] - work[start])
            stop = max(start + 1, int(work.searchsorted(work[start] + span, "right")) - 1)
            now += message + send[stop] - send[start] + out[stop] - out[start]
            heapq.heappush(running, (now + work[stop] - work[start], start, stop))
            start, idle = stop, idle - 1
        else:
            ready, first, stop = heapq.heappop(running)
            now = max(now, ready) + message + absorb[stop] - absorb[first] + back[stop] - back[first]
            idle += 1
    return now


def summarise(name: str, recording: Recording, levels: int, message: float, byte: float) -> list[str]:
    jobs = recording.jobs
    work, units = sum(job.seconds[:, 1].sum() for job in jobs), sum(job.units for job in jobs)
    handling = sum(job.seconds[:, ::2].sum() + (job.bytes_out + job.bytes_back).sum() * byte for job in jobs)
    handling += 2 * message * units
    walls = [recording.alone + sum(replay(job, ranks, message, byte) for job in jobs) for ranks in RANKS]
    return [
        *(name, f"{work:.0f}", f"{1000 * handling / units:.2f}", f"{recording.alone / levels:.3f}"),
        f"{(handling + recording.alone) / work:.3%}",
        *(f"{work / wall / ranks:.1%}" for wall, ranks in zip(walls, RANKS, strict=True)),
    ]


def run(scratch: Path) -> None:
    command = [*launcher(2), sys.executable, "-m", "benchmarks.link"]
    message, byte = map(float, subprocess.check_output(command, env=ENVIRONMENT).split())
    print(f"a message costs {message * 1e6:.0f} us, and moves {1e-9 / byte:.1f} GB/s")
    wide = configs.load(write_config(scratch / "wide", "n_max: 16\nkeep: {4: 4000, 12: 20000}"))
    cluster = replace(configs.load(CLUSTER), output=scratch / "cluster", sweeps=1)
    rows = []
    for name, config in (("keep 20000, to n=16", wide), ("cluster.yaml, one sweep", cluster)):
        team = SamplingTeam(config.excursions.count) if config.excursions.count else TracingTeam()
        with contextlib.redirect_stdout(io.StringIO()):
            extend(config, team, Console("lines"))
        rows.append(summarise(name, team.recording, config.n_max - 3, message, byte))
    header = ("", "work, s", "rank 0, ms/unit", "rank 0 alone, s/level", "rank 0's share")
    print(Table((*header, *(f"projected at {ranks}" for ranks in RANKS)), rows).render())
