"""`analyse` and `convert` on a level of a million domains, and on the largest record."""

from pathlib import Path

from cdmpi.display.quantities import show_bytes
from cdmpi.display.tables import Table
from cdmpi.storage import results

from .measure import command, extend
from .release import ROOT


def run(scratch: Path) -> None:
    level = extend(scratch / "million", "n_max: 7\nkeep: all").output / "n07.h5"
    table = ("analyse", level, "--all", "--keys", "size,core", "--format", "csv")
    cases = {
        "analyse --keys size,core": (table, 1),
        "the same on two ranks": (table, 2),
        "convert --where copious=true": (("convert", level, "--where", "copious=true"), 1),
        "analyse records/n127.txt.gz": (("analyse", ROOT / "records/n127.txt.gz"), 1),
    }
    rows = []
    for name, (arguments, ranks) in cases.items():
        usage = command(scratch, arguments, ranks)
        rows.append((name, f"{usage.seconds:.1f} s", show_bytes(max(usage.peak_bytes))))
    print(Table((f"{results.count_rows(level)} domains", "time", "peak memory of a rank"), rows).render())
