"""Complete searches beside the released kernel, which is given the gap inequality for its bases."""

from pathlib import Path

from cdmpi.display.tables import Table
from cdmpi.storage import results

from .measure import command

CASES = {"f(8)": (8, "maximal", 224), "h(9)": (9, "peak-pit", 488)}
GAP = "import cdmpi.complete.request as r; r.least_base = lambda n, size: -(-(n + 1) * size // (3 * n))"


def run(scratch: Path) -> None:
    rows = []
    for name, (n, kind, least) in CASES.items():
        seconds = []
        for released in (False, True):
            output = scratch / f"{n}-{released}"
            flags = ("--n", n, "--class", kind, "--min-size", least, "--force", "--output", output)
            command(output, ["enumerate", *flags], released=released, patch=GAP * released)
            levels = map(results.summarise, results.level_paths(output).values())
            seconds.append(sum(level.attributes["seconds"] for level in levels))
        rows.append((name, *(f"{time:.1f} s" for time in seconds), f"{seconds[1] / seconds[0]:.1f}"))
    print(Table(("", "today", "release", "ratio"), rows).render())
