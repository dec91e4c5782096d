"""How soon `cdmpi recheck --minutes` catches a fault that is seeded in a copy of a kernel."""

import re
import subprocess
import sys
import time
from math import inf
from pathlib import Path
from statistics import median

from cdmpi.display.tables import Table
from cdmpi.second.workplace import Workplace

from . import faulty_copy
from .fault_list import FAULTS, SEARCHES, Fault
from .measure import ENVIRONMENT, program

MINUTES, SEEDS = 0.5, (1, 2, 3)
CDMPI = sys.executable, "-m", "cdmpi"
# A crash has status 1 too. So a fault counts as caught only if the message names one of these differences.
DIFFERENCES = {"list of children": "children", "its ledger": "ledger"}
DIFFERENCES |= dict.fromkeys((" lacks ", "wrongly", " repeats ", "wrong id", "is listed with"), "file")
HEADER = "fault", "search", "counts off by", "result", "caught", "median", "worst", "difference in"


def _search(copy: Path, name: str) -> list[int]:
    """Run a search into the copy's folder, and return the number of classes on each level."""
    flags = SEARCHES[name].split()
    _, log = program([*CDMPI, "enumerate", *flags, "--force", "--output", name], copy)
    counts = {int(n): int(count) for n, count in re.findall(r"(?m)^n=(\d+) .*domains=(\d+)", log)}
    return [counts[n] for n in sorted(counts)]


def _sample(copy: Path, name: str, seed: int, work: Path) -> tuple[float, str] | None:
    """Return the seconds until a sample finds a difference, and where that lies. None if it finds none."""
    words = *CDMPI, "recheck", name, "--minutes", str(MINUTES), "--seed", str(seed), "--work", str(work)
    started = time.perf_counter()
    ended = subprocess.run(words, cwd=copy, env=ENVIRONMENT, capture_output=True, text=True)
    if ended.returncode == 0:
        return None
    for phrase, place in DIFFERENCES.items():
        if ended.returncode == 1 and phrase in ended.stderr:
            return time.perf_counter() - started, place
    sys.exit(f"the sample of {name} ended with status {ended.returncode}:\n{ended.stderr}")


def _control(copy: Path, name: str, work: Path) -> list[int]:
    """Return the true counts of a search, once a sample of it has passed."""
    counts = _search(copy, name)
    if _sample(copy, name, SEEDS[0], work):
        sys.exit(f"the sample of {name} finds a difference, with no fault seeded")
    print(f"no fault: {name} has {sum(counts):,} classes on all levels, and its sample passes", flush=True)
    return counts


def _row(copy: Path, fault: Fault, true: list[int], work: Path) -> tuple[str, ...]:
    counts = _search(copy, fault.search)
    if counts == true:
        sys.exit(f"this fault changes no count of {fault.search}, so it shows nothing: {fault.description}")
    off = sum(abs(own - right) for own, right in zip(counts, true, strict=True))
    result = "same count" if counts[-1] == true[-1] else f"{counts[-1]}, not {true[-1]}"
    caught = [found for seed in SEEDS if (found := _sample(copy, fault.search, seed, work))]
    seconds = [own for own, _ in caught] + [inf] * (len(SEEDS) - len(caught))
    times = ["not caught" if own == inf else f"{own:.1f} s" for own in (median(seconds), max(seconds))]
    places = ", ".join(sorted({place for _, place in caught}))
    how_often = f"{len(caught)} of {len(SEEDS)}"
    return fault.description, fault.search, f"{off:,}", result, how_often, *times, places


def run(scratch: Path) -> None:
    """Times are on the clock, as --minutes is. They include start-up, but no compiling."""
    work, rows = scratch / "work", []
    Workplace(work).program("search")
    control = faulty_copy.without_fault(scratch / "control", {fault.module for fault in FAULTS})
    true = {name: _control(control, name, work) for name in SEARCHES}
    for number, fault in enumerate(FAULTS, 1):
        print(f"fault {number} of {len(FAULTS)}: {fault.description}", flush=True)
        copy = faulty_copy.with_fault(scratch / f"fault-{number}", fault)
        rows.append(_row(copy, fault, true[fault.search], work))
    print(Table(HEADER, rows).render())
