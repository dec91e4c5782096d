"""Whole searches on one rank and on two, taken in turn so that both see the same machine."""

from pathlib import Path
from statistics import median

from cdmpi.formats.tables import Table

from .measure import extend

CASES = {"paper, to n=20": "n_max: 20\nkeep: {4: 200, 9: 1}", "keep 4000, to n=16": "n_max: 16\nkeep: 4000"}


def run(scratch: Path) -> None:
    rows = []
    for case, (name, settings) in enumerate(CASES.items()):
        pairs = [
            [extend(scratch / f"{case}-{turn}-{ranks}", settings, ranks) for ranks in (1, 2)]
            for turn in range(3)
        ]
        one, two = (median(pair[index].seconds for pair in pairs) for index in (0, 1))
        peak = max(pair[0].peak_bytes for pair in pairs)
        rows.append((name, f"{one:.2f} s", f"{peak / 1e6:.0f} MB", f"{two:.2f} s", f"{one / two:.2f}"))
    print(Table(("", "one rank", "its peak", "two ranks", "speed-up"), rows).render())
