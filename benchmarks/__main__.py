import argparse
import tempfile
from pathlib import Path

from . import (
    complete,
    dealing,
    earlier,
    faults,
    general,
    growth,
    memory,
    partial,
    questions,
    scale,
    search,
    versus_cdl,
)

PARTS = {
    "cdl": versus_cdl.run,
    "orderly": versus_cdl.run_orderly,
    "partial": partial.run,
    "search": search.run,
    "wide": search.run_wide,
    "complete": complete.run,
    "bounds": complete.run_bounds,
    "general": general.run,
    "questions": questions.run,
    "reading": questions.run_reading,
    "growth": growth.run,
    "memory": memory.run,
    "scale": scale.run,
    "dealing": dealing.run,
    "faults": faults.run,
}

parser = argparse.ArgumentParser(description="Run on an idle machine. All parts take about 50 minutes.")
parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; default: all")
parser.add_argument(
    "--beside",
    type=Path,
    metavar="CHECKOUT",
    help="time h(12) and f(9) beside a checkout of an earlier commit, in which `make install` has been run",
)
parser.add_argument("--turns", type=int, default=1, help="with --beside, take the median of so many")
asked = parser.parse_args()
if asked.beside and not (asked.beside / ".venv/bin/python").exists():
    parser.error(f"{asked.beside} has no .venv; run `make install` there")
if asked.turns < 1:
    parser.error("--turns must be at least 1")
names = asked.parts or ([] if asked.beside else list(PARTS))
if unknown := set(names) - set(PARTS):
    parser.error(f"unknown part {unknown.pop()}")
for name in names:
    print(f"\n== {name}", flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        PARTS[name](Path(scratch))
if asked.beside:
    print(f"\n== beside {asked.beside}", flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        earlier.run(Path(scratch), asked.beside.resolve(), asked.turns)
