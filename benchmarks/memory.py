"""Bytes for each kept domain: the peaks of all ranks added up, above those of a job that only starts."""

from itertools import product
from pathlib import Path

from cdmpi.display.tables import Table
from cdmpi.storage import results

from .measure import command, extend, idle

# For n = 20 the number kept, and for n = 9 the least size. Ranks have a few megabytes of buffers each,
# whatever the length of the list, so four ranks are measured on a longer one too.
SHORT, LONG = {20: 100_000, 9: 300}, {20: 300_000, 9: 275}
CASES = [(1, SHORT), (4, SHORT), (4, LONG)]


def run(scratch: Path) -> None:
    rows = []
    for n, (ranks, limits) in product((20, 9), CASES):
        output = scratch / f"{n}-{ranks}-{limits[n]}"
        if n == 20:
            used = extend(
                output, f"n_max: 20\nkeep: {{4: 1000, 18: {limits[n] // 10}, 19: {limits[n]}}}", ranks
            )
        else:
            flags = ("--n", n, "--class", "max-width", "--min-size", limits[n], "--force", "--output", output)
            used = command(output, ["enumerate", *flags], ranks)
        peak = sum(used.above(idle(scratch, ranks)).peak_bytes)
        kept = results.summarise(results.level_path(output, n)).count
        rows.append(("extend" if n == 20 else "enumerate", n, ranks, kept, f"{peak / kept:.0f}"))
    print(Table(("", "n", "ranks", "kept", "bytes each"), rows).render())
