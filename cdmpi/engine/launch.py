"""Running one job on one process or on many. Rank 0 decides everything; the others only serve."""

import sys
import traceback
from collections.abc import Callable

from ..errors import CdmpiError, complain
from . import launcher, signals
from .team import Job, Team, Tick, serve

__all__ = ["Job", "Team", "Tick", "launch"]


def launch(main: Callable[[Team], int]) -> int:
    """Run `main` on rank 0, with the other ranks as its team, and return this rank's exit status."""
    if not launcher.is_present():
        return main(Team())
    from .mpi import World  # late: starting MPI is slow, and can abort

    try:
        world = World()
        launcher.check(world.size, world.library)
    except CdmpiError as error:
        return launcher.refuse(error)
    signals.install()  # again, since MPICH has taken USR1
    try:
        if world.rank:
            serve(world)
            return 0
        team = Team(world)
        try:
            status = main(team)
        except CdmpiError as error:
            status = complain(error)
        team.dismiss()
        return status
    except world.failure as error:
        cause = str(error).splitlines()[0]
        complain(
            CdmpiError(f"rank {world.rank} lost contact with another, which has probably died ({cause})")
        )
        world.abort()
    except BaseException:  # anything that escapes would leave the other ranks waiting for ever
        print(f"cdmpi: internal error on rank {world.rank}:\n{traceback.format_exc()}", file=sys.stderr)
        world.abort()
