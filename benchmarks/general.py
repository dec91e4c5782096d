"""The backtracker beside the pivot method, on one rank, for the whole process."""

from pathlib import Path
from statistics import median

from cdmpi.formats.tables import Table

from .measure import extend

CASES = {"keep 2000, to n=11": "n_max: 11\nkeep: 2000", "keep 200, to n=20": "n_max: 20\nkeep: 200"}


def run(scratch: Path) -> None:
    rows = []
    for case, (name, settings) in enumerate(CASES.items()):
        pivot = median(extend(scratch / f"{case}-{turn}", settings).seconds for turn in range(5))
        every = extend(scratch / f"{case}-all", f"{settings}\nrules: all").seconds
        rows.append((name, f"{pivot:.2f} s", f"{every:.1f} s", f"{every / pivot:.0f}"))
    print(Table(("", "rules: peak-pit", "rules: all", "ratio"), rows).render())
