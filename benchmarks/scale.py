"""A projection to thousands of ranks, from one level of `extend` that is traced on 1 to 65.

The ranks share this machine's cores, so only counts and processor time are used. Each count is fitted as a
sum of a few terms, on all runs but the largest, and that one checks the fit.
"""

import json
import shutil
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from math import log2
from pathlib import Path

import numpy as np
from scipy.optimize import nnls

from cdmpi.display.tables import Table
from cdmpi.engine.jobs.dealer import REPORT, Dealer, round_limits
from cdmpi.engine.ranks.team import buffer_bytes, workers_of
from cdmpi.engine.runs.timing import FIRST_INTERVAL
from cdmpi.storage import results

from .measure import ENVIRONMENT, ROOT, command, launcher, seconds_per_call, write_config

RANKS = (2, 4, 8, 17, 33, 65)
PROJECTED = (64, 1024, 4096)
KEEP = "keep: {4: 2000, 13: 2500, 14: 13000, 15: 80000}"
KEPT_PER_WORKER = (10_000, 100_000)
LEAST_OPERATIONS_A_ROUND = 8

LATENCY = 5e-6  # seconds for one message
PER_MESSAGE = 1e-6  # of a rank's time, to send or to receive one
BANDWIDTH = 4e8  # bytes a second for each rank, in and out together: 100 Gbit/s each way for 64 ranks
FILE_SYSTEM, SYNC_SECONDS = 1e10, 0.5  # bytes a second for all ranks together; and to open and sync
JOB_SECONDS = 4 * 3600  # after which a job saves, and the next resumes


@dataclass
class Counts:
    """What one level takes of the mean worker, on some ranks."""

    ranks: int
    work: float  # the seconds of one process, shared evenly
    moved: float = 0  # bytes
    operations: float = 0
    messages: float = 0
    seconds: float = 0
    waiting: float = 0  # for the slowest worker, summed over the operations

    @property
    def workers(self) -> int:
        return len(workers_of(self.ranks))

    @property
    def full_rounds(self) -> float:
        return self.work / round_limits(self.workers)[1]


Terms = dict[str, Callable[[Counts], list[float]]]

# The terms of each count, which may use the counts before it. A small team sends its counts to every rank
# directly, and a large one relays them. Waiting is for each operation's slowest, and at the ends of each job.
TERMS: Terms = {
    "moved": lambda c: [c.work * (1 - 1 / c.workers), c.ranks],
    "operations": lambda c: [1, c.full_rounds, c.moved / buffer_bytes(c.ranks)],
    "messages": lambda c: [
        c.operations,
        c.operations * c.ranks,
        c.operations * c.ranks * (c.workers == c.ranks),
    ],
    "seconds": lambda c: [c.work, c.operations, 1],
    "waiting": lambda c: [c.work, log2(c.ranks), c.operations * log2(c.ranks)],
}
# The worse case: all the processor time that the ranks take beyond one process's grows with their messages.
DEAR_MESSAGES: Terms = TERMS | {"seconds": lambda c: [c.work, c.messages]}


def traces(folder: Path) -> list[dict]:
    paths = sorted(folder.glob("[0-9]*.json"), key=lambda path: int(path.stem))
    return [json.loads(path.read_text()) for path in paths]


def counted(folder: Path, alone: float) -> Counts:
    lines = np.array([own["lines"] for own in traces(folder)])
    own = workers_of(len(lines))
    seconds, moved, messages = lines[own.start :].sum(axis=1).mean(axis=0)
    waiting = lines[own.start :, :, 0].max(axis=0).sum() - seconds
    return Counts(len(lines), alone / len(own), moved, lines.shape[1], messages, seconds, waiting)


class Model:
    def __init__(self, runs: list[Counts], terms: Terms) -> None:
        """Fitted by least relative errors, with no negative term."""
        self.terms = terms
        self.factors = {
            name: nnls([np.array(own(run)) / getattr(run, name) for run in runs], np.ones(len(runs)))[0]
            for name, own in terms.items()
        }

    def predict(self, ranks: int, work: float) -> Counts:
        counts = Counts(ranks, work)
        for name, own in self.terms.items():
            setattr(counts, name, float(self.factors[name] @ own(counts)))
        counts.seconds = max(counts.seconds, work)
        return counts


def dealing_seconds(ranks: int) -> float:
    """What rank 0 takes in one round in which every worker needs a new unit. All the others wait for it."""
    dealer, reports = Dealer([(0, 1 << 60)], workers_of(ranks), 100, 100), np.zeros(ranks, REPORT)
    reports["current"] = 100 * np.arange(ranks)[:, None] + (0, 100)
    reports["finished"], reports["seconds"] = 100, 1
    return seconds_per_call(lambda: (dealer.undone(reports), dealer.deal(reports, False)))


def project(model: Model, largest: Path, alone: float, ranks: int, kept: int) -> list[str]:
    """The seconds of a level with so many classes for each worker, by where they go; and its efficiency."""
    level, seen = results.summarise(max(largest.glob("n*.h5"))), traces(largest)
    share = kept / level.count  # of the traced level, for each worker
    counts = model.predict(ranks, alone * share)
    network = counts.operations * 2 * log2(ranks) * LATENCY + counts.messages * 2 * PER_MESSAGE
    network += counts.moved / BANDWIDTH

    def disk(length: float) -> float:
        return SYNC_SECONDS + length * share * counts.workers / FILE_SYSTEM

    def total(name: str) -> float:
        return sum(own[name] for own in seen)

    save = total("saving") * share + disk(total("saved_bytes"))
    resume = total("reading") * share + disk(level.path.stat().st_size) + 2 * save
    waiting = counts.waiting + counts.operations / LEAST_OPERATIONS_A_ROUND * dealing_seconds(ranks)
    seconds = counts.seconds + waiting + network
    files = save * (seconds > FIRST_INTERVAL) + (save + resume) * seconds / JOB_SECONDS
    # The file is written while the next level runs. Rank 0 lays out each worker's chunks.
    writing = seen[0]["writing"] * ranks / len(seen) + disk(level.path.stat().st_size)
    files += max(0, writing - seconds)
    parts = counts.work, counts.seconds - counts.work, waiting, network, files
    efficiency = counts.work * counts.workers / ranks / (seconds + files)
    return [*(f"{part:.1f}" for part in parts), f"{efficiency:.0%}"]


def report(folders: dict[int, Path]) -> None:
    alone = sum(line[0] for line in traces(folders[1])[0]["lines"])
    runs = [counted(folders[ranks], alone) for ranks in RANKS]
    check, rows = Model(runs[:-1], TERMS), []
    for run in runs:
        pair = run, check.predict(run.ranks, run.work)
        shown = [(c.moved / 1e6, c.operations, c.messages, c.seconds, c.waiting) for c in pair]
        rows.append([run.ranks, *(f"{one:.3g} ({other:.3g})" for one, other in zip(*shown, strict=True))])
    header = ("ranks", "MB", "operations", "messages", "seconds", "waiting")
    print(f"{alone:.1f} s alone. For each worker, counted (and by the model):")
    print(Table(header, rows).render("markdown"))
    largest = folders[RANKS[-1]]
    moved, saved = runs[-1].moved * runs[-1].workers, sum(own["saved_bytes"] for own in traces(largest))
    print(f"for each second of work, {moved / alone / 1e6:.0f} MB moved, {saved / alone / 1e6:.1f} MB saved")
    print(f"a round's dealing for {PROJECTED[-1]} ranks: {dealing_seconds(PROJECTED[-1]) * 1e3:.1f} ms")
    header = ("ranks", "kept by each", "work", "more", "waiting", "network", "files", "efficiency")
    for title, terms in ("projected", TERMS), ("with dear messages", DEAR_MESSAGES):
        model = Model(runs, terms)
        rows = [
            [ranks, kept, *project(model, largest, alone, ranks, kept)]
            for kept in KEPT_PER_WORKER
            for ranks in PROJECTED
        ]
        print(f"{title}:\n{Table(header, rows).render('markdown')}")


def run(scratch: Path) -> None:
    command(scratch, ["extend", write_config(scratch / "extend", f"n_max: 15\n{KEEP}")])
    last = write_config(scratch / "last", f"n_max: 16\n{KEEP}")
    folders = {ranks: shutil.copytree(scratch / "extend", scratch / str(ranks)) for ranks in (1, *RANKS)}
    for ranks, folder in folders.items():
        traced = map(str, ("-m", "benchmarks.trace", folder, "extend", last, "--output", folder))
        line = [*launcher(ranks), sys.executable, *traced]
        subprocess.run(line, env=ENVIRONMENT, cwd=ROOT, stdout=subprocess.DEVNULL, check=True)
    report(folders)
