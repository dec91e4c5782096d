"""`analyse` and `convert` on a level of a million domains, and on the largest record."""

import subprocess
import sys
import time
from pathlib import Path

from cdmpi.display.quantities import show_bytes
from cdmpi.display.tables import Table
from cdmpi.storage import results

from .measure import ROOT, command, extend


def run(scratch: Path) -> None:
    level = extend(scratch / "million", "n_max: 7\nkeep: all").output / "n07.h5"
    table = ("analyse", level, "--all", "--keys", "size,core", "--format", "csv")
    cases = {
        "analyse --keys size,core": (table, 1),
        "the same on two ranks": (table, 2),
        "convert --where copious=true": (("convert", level, "--where", "copious=true"), 1),
        "analyse records/n127.txt.gz": (("analyse", ROOT / "records/n127.txt.gz"), 1),
        "report records": (("report", ROOT / "records", "-o", scratch / "report.html"), 1),
    }
    rows = []
    for name, (arguments, ranks) in cases.items():
        usage = command(scratch, arguments, ranks)
        rows.append((name, f"{usage.seconds:.1f} s", show_bytes(max(usage.peak_bytes))))
    print(Table((f"{results.count_rows(level)} domains", "time", "peak memory of a rank"), rows).render())


def run_reading(scratch: Path) -> None:
    """A record as a list of orders, beside a Python loop that only splits each line."""
    rows = []
    for n in (18, 21):
        path = scratch / f"{n}.orders"
        command(scratch, ["convert", ROOT / f"records/n{n}.txt", path])
        start = time.perf_counter()
        subprocess.run([sys.executable, "-c", f"for line in open({str(path)!r}): line.split()"], check=True)
        floor, usage = time.perf_counter() - start, command(scratch, ["analyse", path, "--keys", "size"])
        times = f"{floor:.2f} s", f"{usage.seconds:.2f} s", f"{usage.seconds / floor:.1f}"
        rows.append((n, show_bytes(path.stat().st_size), *times, show_bytes(max(usage.peak_bytes))))
    print(Table(("n", "file", "the loop", "analyse --keys size", "ratio", "peak memory"), rows).render())
