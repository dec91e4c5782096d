"""Bytes for each kept domain: the peaks of all ranks added up, above those of a job that only starts."""

from itertools import product
from pathlib import Path

from cdmpi.display.tables import Table
from cdmpi.storage import results

from .measure import command, extend, idle
from .search import NAMES

# For n = 20 the number kept, and for n = 9 the least size. Ranks have a few megabytes of buffers each,
# whatever the length of the list, so four ranks are measured on a longer one too.
SHORT, LONG = {20: 100_000, 9: 300}, {20: 300_000, 9: 275}
CASES = [(False, 1, SHORT), (False, 4, SHORT), (False, 4, LONG), (True, 1, SHORT)]


def run(scratch: Path) -> None:
    rows = []
    for n, (released, ranks, limits) in product((20, 9), CASES):
        output = scratch / f"{n}-{released}-{ranks}-{limits[n]}"
        if n == 20:
            used = extend(
                output,
                f"n_max: 20\nkeep: {{4: 1000, 18: {limits[n] // 10}, 19: {limits[n]}}}",
                ranks,
                released,
            )
        else:
            flags = ("--n", n, "--class", "max-width", "--min-size", limits[n], "--force", "--output", output)
            used = command(output, ["enumerate", *flags], ranks, released)
        peak = sum(used.above(idle(scratch, ranks, released)).peak_bytes)
        kept = results.summarise(results.level_path(output, n)).count
        rows.append(
            ("extend" if n == 20 else "enumerate", n, NAMES[released], ranks, kept, f"{peak / kept:.0f}")
        )
    print(Table(("", "n", "", "ranks", "kept", "bytes each"), rows).render())
