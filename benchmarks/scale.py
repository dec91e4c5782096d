"""A projection to many ranks, from one wide level traced under mpirun on 17 and on 65.

The ranks share this machine's cores, so only processor time counts. Every joint operation is taken to
wait for its slowest rank, and then to cost what it would on the network below.
"""

import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from math import log2
from pathlib import Path

import numpy as np

from cdmpi.display.tables import Table
from cdmpi.storage import results

from .measure import ENVIRONMENT, extend, launcher, write_config
from .release import ROOT

N, KEPT_PER_RANK = 16, 10_000
LATENCY = 5e-6  # seconds for one message
PER_MESSAGE = 1e-6  # of a rank's time, to send or to receive one
BANDWIDTH = 4e8  # bytes a second for each rank, in and out together: 100 Gbit/s each way for 64 ranks
FILE_SYSTEM = 1e9  # bytes a second, for rank 0


@dataclass(frozen=True)
class Measured:
    """Seconds are for the one level."""

    workers: int
    alone: float  # in one process, shared out evenly
    mean: float  # of the workers
    slowest: float  # the sum, over the operations, of the longest that a worker took to get there
    director: float  # rank 0, writing aside
    writing: float  # rank 0, with the file system's time
    operations: int
    all_to_all: int
    moved: float  # bytes; the sum over the operations of the most that a worker moved


def measure(scratch: Path, workers: int) -> Measured:
    kept, below = workers * KEPT_PER_RANK, scratch / f"below-{workers}"
    keep = f"keep: {{4: 2000, {N - 3}: {kept // 32}, {N - 2}: {kept // 6}, {N - 1}: {kept}}}"
    extend(below, f"n_max: {N - 1}\n{keep}", 2)
    jobs = []
    # At the same time, on a core each, so that both have the same machine.
    for ranks, core in zip((1, workers + 1), sorted(os.sched_getaffinity(0)), strict=False):
        output = shutil.copytree(below, scratch / f"{workers}-{ranks}")
        words = ["-m", "benchmarks.trace", output, "extend", write_config(output, f"n_max: {N}\n{keep}")]
        command = ["taskset", "-c", str(core), *launcher(ranks), sys.executable, *map(str, words)]
        jobs.append(subprocess.Popen(command, env=ENVIRONMENT, cwd=ROOT, stdout=subprocess.DEVNULL))
    if any([job.wait() for job in jobs]):  # noqa: C419, since both must be waited for
        raise RuntimeError("a traced search failed")
    alone = np.load(scratch / f"{workers}-1/0.npy")[:, 0].sum()
    seconds, moved, all_to_all = np.stack(
        [np.load(output / f"{rank}.npy") for rank in range(workers + 1)]
    ).transpose(2, 0, 1)
    writing = (
        float((output / "writing").read_text()) + results.level_path(output, N).stat().st_size / FILE_SYSTEM
    )
    return Measured(
        *(
            workers,
            alone / workers,
            seconds[1:].sum() / workers,
            seconds[1:].max(axis=0).sum(),
            seconds[0].sum(),
        ),
        *(writing, seconds.shape[1], int(all_to_all[0].sum()), moved[1:].max(axis=0).sum()),
    )


def project(small: Measured, large: Measured, ranks: int) -> tuple[float, float, float]:
    """With as many kept for each rank: the seconds of a level and of its file, and the efficiency.

    Rank 0's time grows in line with the ranks. The workers' time beyond an even share grows with
    the logarithm. Neither is let fall below the larger measurement.
    """
    workers = ranks - 1
    further = max(0, (workers - large.workers) / (large.workers - small.workers))
    doublings = max(0, log2(workers / large.workers) / log2(large.workers / small.workers))
    before, after = (one.slowest / one.alone for one in (small, large))
    seconds = large.alone * (after + doublings * max(0, after - before))
    seconds += large.director + further * max(0, large.director - small.director)
    seconds += large.operations * 2 * log2(ranks) * LATENCY + large.all_to_all * 2 * ranks * PER_MESSAGE
    seconds += large.moved / BANDWIDTH
    writing = large.writing * workers / large.workers  # while the next level runs
    return seconds, writing, large.alone * workers / ranks / max(seconds, writing)


def run(scratch: Path) -> None:
    small, large = measure(scratch, 16), measure(scratch, 64)
    header = (
        "ranks",
        "kept",
        "even share, s",
        "mean worker",
        "slowest, summed",
        "rank 0",
        "its file",
        "operations",
        "MB",
    )
    rows = [
        (
            *(one.workers + 1, one.workers * KEPT_PER_RANK),
            *(f"{s:.3f}" for s in (one.alone, one.mean, one.slowest, one.director, one.writing)),
            *(f"{one.operations} ({one.all_to_all} all-to-all)", f"{one.moved / 1e6:.0f}"),
        )
        for one in (small, large)
    ]
    print(f"measured, at n={N}:\n{Table(header, rows).render()}")
    projected = {ranks: project(small, large, ranks) for ranks in (64, 256, 1024, 4096)}
    rows = [
        (r, (r - 1) * KEPT_PER_RANK, f"{s:.2f}", f"{w:.2f}", f"{e:.0%}") for r, (s, w, e) in projected.items()
    ]
    print(f"projected:\n{Table(('ranks', 'kept', 'level, s', 'its file, s', 'efficiency'), rows).render()}")
