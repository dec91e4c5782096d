"""Timing a function, and timing a whole search as a user would start it."""

import os
import statistics
import subprocess
import sys
import timeit
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

ENVIRONMENT = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
# A process inherits its parent's peak memory, so a small one starts the search.
_WATCH = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def seconds_per_call(function: Callable[[], object]) -> float:
    """The median of five batches of at least 0.2 s, or of three for a slow function."""
    timer = timeit.Timer(function)
    number, _ = timer.autorange()
    return statistics.median(timer.repeat(5 if number > 1 else 3, number)) / number


@dataclass(frozen=True)
class Usage:
    output: Path
    seconds: float  # of the whole process
    peak_bytes: int  # of its largest process


def launcher(ranks: int) -> list[str]:
    return ["mpirun", "-n", str(ranks)] if ranks > 1 else []


def write_config(output: Path, settings: str) -> Path:
    config = output.with_suffix(".yaml")
    config.write_text(f"output: '{output}'\n{settings}\n")
    return config


def extend(output: Path, settings: str, ranks: int = 1) -> Usage:
    command = [*launcher(ranks), sys.executable, "-m", "cdmpi.extend", str(write_config(output, settings))]
    seconds, kibibytes = subprocess.check_output(
        [sys.executable, "-S", "-c", _WATCH, *command], env=ENVIRONMENT
    ).split()
    return Usage(output, float(seconds), int(kibibytes) * 1024)
