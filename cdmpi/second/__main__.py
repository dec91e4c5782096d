"""Checking a bundle: python3 -m second TASK, in the bundle's folder. The Makefile there gives the tasks."""

import os
import sys
from argparse import ArgumentParser
from pathlib import Path

from . import tasks
from .workplace import Failure, Workplace


def main() -> int:
    """Run the command line, and return its exit status."""
    parser = ArgumentParser("python3 -m second")
    parser.add_argument("task", choices=tasks.TASKS)
    parser.add_argument("--work", type=Path, default=Path("work"), help="default: work")
    parser.add_argument("--jobs", type=int, default=0, help="default: one for each core")
    arguments = parser.parse_args()
    workplace = Workplace(arguments.work, arguments.jobs if arguments.jobs > 0 else os.cpu_count() or 1)
    try:
        return tasks.do(workplace, arguments.task)
    except KeyboardInterrupt:
        print("Stopped. The same command goes on from the parts that are done.", file=sys.stderr)
        return 75
    except (Failure, OSError) as error:
        print(f"FAILED: {error}", file=sys.stderr)
        return 1


if __name__ == "__main__":
    sys.exit(main())
