"""How time and memory grow with the width and with n."""

from pathlib import Path

import cdmpi
from cdmpi.formats.tables import Table
from cdmpi.storage import results

from .measure import extend, seconds_per_call

CASES = ((16, 4000), (16, 40_000), (16, 200), (32, 200), (64, 200))
WIDEST = 100_000


def run(scratch: Path) -> None:
    """Each figure is for the last level. Its time is all of the step: keys, merges and children."""
    idle, rows = extend(scratch / "idle", "n_max: 4").peak_bytes, []
    for n, width in CASES:
        usage = extend(scratch / f"{n}-{width}", f"n_max: {n}\nkeep: {{4: {min(width, 4000)}, 13: {width}}}")
        path = results.level_path(usage.output, n)
        notes, memory = results.summarise(path).attributes, usage.peak_bytes - idle
        each, floor = (
            notes["seconds"] / notes["merges"],
            seconds_per_call(cdmpi.load(path, top=1)[0]._lattice.estimate),
        )
        times = f"{notes['seconds']:.2f}", f"{each * 1e6:.1f}", f"{floor * 1e6:.2f}", f"{each / floor:.0f}"
        rows.append(
            (n, width, notes["merges"], *times, f"{memory / 1e6:.0f}", f"{memory / notes['merges']:.0f}")
        )
    header = ("n", "width", "merges", "seconds", "us/merge", "us/count", "counts/merge", "MB", "bytes/merge")
    print(Table(header, rows).render())


def run_memory(scratch: Path) -> None:
    idle = extend(scratch / "idle", "n_max: 4").peak_bytes
    usage = extend(scratch / "wide", f"n_max: 20\nkeep: {{4: 1000, 18: 10000, 19: {WIDEST}}}")
    kept = [len(results.summarise(results.level_path(usage.output, n)).sizes) for n in (19, 20)]
    million = idle + (usage.peak_bytes - idle) * 1_000_000 / kept[1]
    print(f"{kept[0]} kept at n=19 and {kept[1]} at n=20: peak {usage.peak_bytes / 2**20:.0f} MiB")
    print(f"extrapolated to a million: {million / 2**30:.1f} GiB")
