"""Starting a program on one process or on many, and ending it on all when any fails."""

import os
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from ...errors import CdmpiError, complain
from . import environment, mpi_setup, signals
from .team import OUT_OF_MEMORY, Team

if TYPE_CHECKING:
    from .world import World

T = TypeVar("T")


@contextmanager
def _aborting(world: "World") -> Iterator[None]:
    """Abort the whole job if an error escapes on one rank alone.

    Whatever escapes on one rank alone would leave the others waiting for ever, so it aborts the job.
    """
    try:
        yield
    except CdmpiError as error:
        if error is world.shared_error or world.size == 1:
            raise
        world.abort(complain(error))
    except MemoryError:
        world.abort(complain(CdmpiError(OUT_OF_MEMORY)))
    except world.failure as error:
        world.abort(complain(CdmpiError(world.explain(error))))
    except (KeyboardInterrupt, SystemExit, BrokenPipeError):  # in a command that has nothing to save
        world.abort(130)
    except OSError as error:
        world.abort(complain(CdmpiError(str(error))))
    except BaseException:
        print(f"cdmpi: internal error on rank {world.rank}:\n{traceback.format_exc()}", file=sys.stderr)
        world.abort()


@cache
def _world() -> "World":
    from .world import World  # late: starting MPI is slow, and can abort

    with mpi_setup.time_limit(), signals.deferring_usr1():
        world = World()
    environment.check(world.size, world.library)
    if world.rank:
        signals.mute()
    with _aborting(world):
        world.meet_neighbours()
    return world


def call(main: Callable[[Team], T]) -> T:
    """Run `main` on every rank. An error that it raises is raised on all."""
    if not environment.is_present():
        return main(Team())
    with _aborting(world := _world()):
        return main(world)


def _record(status: int) -> int:
    """Write the exit status where a job script has asked for it.

    For a job script. A launcher may report another status: that of a rank that it killed as it exited.
    """
    if path := os.environ.get("CDMPI_STATUS_FILE"):
        with suppress(OSError):
            Path(path).write_text(f"{status}\n")
    return status


def launch(main: Callable[[Team], None], alone: bool = False) -> int:
    """Run a command on every rank, and return this rank's exit status. Only rank 0 reports an error."""
    if alone or not environment.is_present():
        main(Team())
        return 0
    try:
        rank = _world().rank
    except CdmpiError as error:
        return environment.refuse(error)
    try:
        call(main)
    except CdmpiError as error:
        return 0 if rank else _record(complain(error))
    return 0 if rank else _record(0)
