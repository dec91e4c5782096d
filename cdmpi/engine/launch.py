"""Starting a program on one process or on many, and ending it on all when any fails."""

import os
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from ..errors import CdmpiError, complain
from . import launcher, signals, startup
from .team import OUT_OF_MEMORY, Team


def _record(status: int) -> int:
    """For a job script. A launcher may report another status: that of a rank that it killed as it exited."""
    if path := os.environ.get("CDMPI_STATUS_FILE"):
        with suppress(OSError):
            Path(path).write_text(f"{status}\n")
    return status


def launch(main: Callable[[Team], None]) -> int:
    """Run `main` on every rank, and return this rank's exit status."""
    if not launcher.is_present():
        main(Team())
        return 0
    from .mpi import World  # late: starting MPI is slow, and can abort

    try:
        with startup.time_limit(), signals.deferring_usr1():
            world = World()
        launcher.check(world.size, world.library)
    except CdmpiError as error:
        return launcher.refuse(error)
    if world.rank:
        signals.mute()
    # Whatever escapes on one rank alone would leave the others waiting for ever, so it aborts the job.
    try:
        world.meet_neighbours()
        main(world)
        return 0 if world.rank else _record(0)
    except CdmpiError as error:
        if error is not world.shared_error:
            world.abort(complain(error))
        return 0 if world.rank else _record(complain(error))
    except MemoryError:
        world.abort(complain(CdmpiError(OUT_OF_MEMORY)))
    except world.failure as error:
        cause = f"which has probably died ({str(error).splitlines()[0]})"
        world.abort(complain(CdmpiError(f"rank {world.rank} lost contact with another, {cause}")))
    except BaseException:
        print(f"cdmpi: internal error on rank {world.rank}:\n{traceback.format_exc()}", file=sys.stderr)
        world.abort()
