"""How time and memory grow with the width and with n."""

from pathlib import Path

import cdmpi
from cdmpi.display.tables import Table
from cdmpi.storage import results

from .measure import extend, idle, seconds_per_call

CASES = ((16, 4000), (16, 40_000), (16, 200), (32, 200), (64, 200))


def run(scratch: Path) -> None:
    """Each figure is for the last level. Its time is all of the step: keys, merges and children."""
    start_up, rows = idle(scratch), []
    for n, width in CASES:
        usage = extend(scratch / f"{n}-{width}", f"n_max: {n}\nkeep: {{4: {min(width, 4000)}, 13: {width}}}")
        path = results.level_path(usage.output, n)
        notes, memory = results.summarise(path).attributes, usage.above(start_up).peak_bytes[0]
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
