"""Timing a function, and timing a whole search as a user would start it."""

import os
import statistics
import subprocess
import sys
import time
import timeit
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

ENVIRONMENT = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}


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
    start = time.perf_counter()
    process = subprocess.Popen(command, env=ENVIRONMENT, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{command} failed")
    return Usage(output, time.perf_counter() - start, usage.ru_maxrss * 1024)
