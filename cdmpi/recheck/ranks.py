"""Running the second program on the ranks of a job. They must all see its folder."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from .._liveness import note_progress
from ..engine.ranks import signals
from ..engine.ranks.team import Team
from ..errors import CdmpiError, Stopped
from ..second.workplace import Failure, Part, Workplace


class CheckFailed(CdmpiError, Failure):
    """A failure of the second program, which can pass between ranks and still be caught as one."""


@contextmanager
def as_cdmpi_errors() -> Iterator[None]:
    """Turn the errors of the second program into those that cdmpi reports."""
    try:
        yield
    except CheckFailed:
        raise  # as it is, since `lead` knows by its identity whether the other ranks have it too
    except Failure as failure:
        raise CheckFailed(str(failure)) from None
    except OSError as error:
        raise CdmpiError(f"{error.filename}: {error.strerror}" if error.filename else str(error)) from None


class TeamWorkplace(Workplace):
    """A workplace in which rank 0 runs the check, and hands each rank a share of any parts."""

    def __init__(self, path: Path, team: Team) -> None:
        super().__init__(path)
        self.team = team
        self.advice = "The same command goes on from the parts that are done."  # after a signal

    def tick(self) -> None:
        note_progress()
        if name := signals.received():
            raise Stopped(f"received {name}. {self.advice}")

    def check_visible(self) -> None:
        if not self.current.is_dir():
            raise Failure(f"rank {self.team.rank} cannot see {self.current}. Give --work a shared folder")

    def _do_share(self, title: str, parts: Sequence[Part]) -> None:
        team = self.team
        with team.together(), as_cdmpi_errors():
            self.check_visible()
            super().do_all("" if team.rank else title, parts[team.rank :: team.size])

    def do_all(self, title: str, parts: Sequence[Part]) -> None:
        self.team.broadcast((title, parts))
        self._do_share(title, parts)

    def lead(self, check: Callable[[], None]) -> None:
        """Run `check` on rank 0, while the other ranks do its parts. All ranks raise any error of it."""
        team = self.team
        if team.rank:
            while isinstance(order := team.broadcast(None), tuple):
                self._do_share(*order)
            team.agree(None)
            return
        failed = None
        try:
            with as_cdmpi_errors():
                check()
        except CdmpiError as error:
            if error is team.shared_error:  # it arose in a share, so the other ranks have left already
                raise
            failed = error
        team.broadcast(None)
        team.agree(failed)
