"""Bytes for each kept domain: the peaks of all ranks added up, above those of a job that only starts."""

from itertools import product
from pathlib import Path

from cdmpi.formats.tables import Table
from cdmpi.storage import results

from .measure import command, extend, idle
from .search import NAMES

WIDE = "n_max: 20\nkeep: {4: 1000, 18: 10000, 19: 100000}"
COMPLETE = ("enumerate", "--n", 9, "--class", "max-width", "--min-size", 300, "--force", "--output")


def run(scratch: Path) -> None:
    rows = []
    for n, (released, ranks) in product((20, 9), [(False, 1), (False, 4), (True, 1)]):
        output = scratch / f"{n}-{released}-{ranks}"
        used = (
            extend(output, WIDE, ranks, released)
            if n == 20
            else command(output, [*COMPLETE, output], ranks, released)
        )
        peak = sum(used.above(idle(scratch, ranks, released)).peak_bytes)
        kept = results.summarise(results.level_path(output, n)).count
        rows.append(
            ("extend" if n == 20 else "enumerate", n, NAMES[released], ranks, kept, f"{peak / kept:.0f}")
        )
    print(Table(("", "n", "", "ranks", "kept", "bytes each"), rows).render())
