"""Whole searches beside the released commit, taken in turn so that all see the same machine."""

from concurrent.futures import ThreadPoolExecutor
from itertools import product
from pathlib import Path
from statistics import median

from cdmpi.display.tables import Table

from . import release
from .measure import extend, idle

CASES = {"paper, to n=20": "n_max: 20\nkeep: {4: 200, 9: 1}", "keep 4000, to n=16": "n_max: 16\nkeep: 4000"}
WIDE = "n_max: 13\nkeep: 100000"
TURNS = 5
NAMES = {False: "today", True: release.COMMIT}


def _twice_at_once(output: Path, settings: str) -> float:
    """What two cores give to two separate searches, which is the most that two ranks can have."""
    with ThreadPoolExecutor(2) as threads:
        return max(
            threads.map(lambda name: extend(output.with_name(output.name + name), settings).seconds, "ab")
        )


def run(scratch: Path) -> None:
    rows = []
    for released in NAMES:
        idle(scratch, released=released)  # compiles the bytecode
    for case, (name, settings) in enumerate(CASES.items()):
        seconds: dict[tuple[bool, int], list[float]] = {key: [] for key in product(NAMES, (1, 2))}
        both = []
        for turn in range(TURNS):
            for released, ranks in seconds:
                output = scratch / f"{case}-{turn}-{released}-{ranks}"
                seconds[released, ranks].append(extend(output, settings, ranks, released).seconds)
            both.append(_twice_at_once(scratch / f"{case}-{turn}", settings))
        middle = {key: median(times) for key, times in seconds.items()}
        for released, version in NAMES.items():
            one, two = middle[released, 1], middle[released, 2]
            ceiling = None if released else f"{2 * one / median(both):.2f}"
            rows.append(
                (
                    name,
                    version,
                    f"{one:.2f} s",
                    f"{middle[True, 1] / one:.2f}",
                    f"{two:.2f} s",
                    f"{one / two:.2f}",
                    ceiling,
                )
            )
    header = ("", "", "one rank", "times the release", "two ranks", "speed-up", "two separate searches")
    print(Table(header, rows).render())


def run_wide(scratch: Path) -> None:
    """Processor time and memory are above those of a job that only starts."""
    for released, version in NAMES.items():
        used = {ranks: extend(scratch / f"{released}-{ranks}", WIDE, ranks, released) for ranks in (17, 1, 2)}
        one, many = (used[ranks].above(idle(scratch, ranks, released)) for ranks in (1, 17))
        [cpu], [peak] = one.cpu_seconds, one.peak_bytes
        print(
            f"{version}: one process takes {used[1].seconds:.0f} s and {peak / 1e6:.0f} MB;"
            f" two ranks give {used[1].seconds / used[2].seconds:.2f}x;"
            f" of 17 ranks the busiest has {max(many.cpu_seconds) / cpu:.1%} of that time,"
            f" and the largest {max(many.peak_bytes) / peak:.1%} of that memory",
            flush=True,
        )
