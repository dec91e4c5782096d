"""`python -m benchmarks.trace FOLDER ARGUMENTS` runs cdmpi, and notes what this rank does in its last level.

There is a line for each operation that the ranks do together: the processor time since the one before,
the bytes moved, and whether every rank sends to every other. Writing files is timed apart.
"""

import sys
import time
from pathlib import Path
from typing import Any

import numpy as np

from cdmpi import cli
from cdmpi.engine.jobs import rounds
from cdmpi.engine.ranks.team import Team
from cdmpi.engine.ranks.world import World
from cdmpi.engine.runs.resumable import ResumableStep
from cdmpi.engine.runs.run import Run

ALL_TO_ALL = ("transpose", "exchange", "concatenate")


def trace(folder: Path, arguments: list[str]) -> int:
    lines: list[tuple[float, int, bool]] = []
    since = writing = 0.0
    finish, tend, begin, write, sign_off = (
        World._finish,
        Team.tend,
        ResumableStep.__init__,
        Run.write,
        Run.sign_off,
    )

    def timed_finish(world: World, request: Any, moved: int) -> None:
        nonlocal since
        lines.append(
            (time.thread_time() - writing - since, moved, sys._getframe(1).f_code.co_name in ALL_TO_ALL)
        )
        finish(world, request, moved)
        since = time.thread_time() - writing

    def timed_tend(team: Team) -> bool:
        nonlocal writing
        start, progressed = time.thread_time(), tend(team)
        writing += (time.thread_time() - start) * progressed
        return progressed

    def restart(*given: Any) -> None:
        nonlocal since, writing
        lines.clear()
        since, writing = time.thread_time(), 0.0
        begin(*given)

    def end(*given: Any) -> None:
        write(*given)
        lines.append((time.thread_time() - writing - since, 0, False))
        np.save(folder / f"{given[0].team.rank}.npy", lines)

    def report(run: Run) -> None:
        sign_off(run)
        if run.team.rank == 0:
            (folder / "writing").write_text(str(writing))

    World._finish, Team.tend, ResumableStep.__init__, Run.write, Run.sign_off = (
        timed_finish,
        timed_tend,
        restart,
        end,
        report,
    )
    rounds.LONGEST_SILENCE = float("inf")  # or ranks that share a core would meet more often than others
    return cli.main(arguments)


if __name__ == "__main__":
    sys.exit(trace(Path(sys.argv[1]), sys.argv[2:]))
