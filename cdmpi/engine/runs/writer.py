"""Files that all ranks fill and rank 0 writes, piece by piece, while the search goes on."""

import pickle
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, BinaryIO

from ...errors import CdmpiError
from ...storage import atomic
from ..ranks.team import Chore, Team

# Given a stream, it gives the function that puts a piece into the file.
Opener = Callable[[BinaryIO], AbstractContextManager[Callable[[Any], None]]]


class Writer:
    """Writes files in turn, as the team's chores. After a failure it does nothing more."""

    def __init__(self, team: Team, confirm: Callable[[], None]) -> None:
        self.team, self.confirm = team, confirm
        self._error: BaseException | None = None

    def write(self, path: Path, opener: Opener, pieces: Iterable[object], count: int) -> None:
        """`count` is the number of pieces on all ranks together."""
        arriving = self.team.funnel(map(pickle.dumps, pieces), count)
        self.team.chores.append(self._write(path, opener, arriving))

    def then(self, action: Callable[[], None]) -> None:
        """Have rank 0 do something once the files so far are in place."""
        if self.team.rank == 0:
            self.team.chores.append(self._aside(action))

    def settle(self) -> None:
        """Wait until all is done, and raise on all ranks what went wrong."""
        self.team.wait(lambda: not self.team.chores)
        error, self._error = self._error, None
        if not isinstance(error, CdmpiError | None):
            raise error
        self.team.agree(error)

    def abandon(self) -> None:
        """Drop what is half written, when the run ends without settling."""
        while self.team.chores:
            self.team.chores.popleft().close()

    def _write(self, path: Path, opener: Opener, arriving: Iterator[bytes | bytearray | None]) -> Chore:
        if self.team.rank == 0 and not self._error:
            try:
                with atomic.Draft(path) as draft:
                    with opener(draft.stream) as put:
                        for piece in arriving:
                            if piece is not None:
                                put(pickle.loads(piece))
                            yield piece is not None
                    self.confirm()
                    yield from self._aside(draft.commit)
            except CdmpiError as error:
                self._error = error
        for piece in arriving:  # the other ranks send, whatever becomes of it
            yield piece is not None

    def _aside(self, action: Callable[[], None]) -> Chore:
        """Run an action that waits for the disk in a thread of its own, and keep any error."""

        def attempt() -> None:
            try:
                action()
            except BaseException as error:
                self._error = error

        if self._error:
            return
        try:
            (thread := threading.Thread(target=attempt)).start()
        except RuntimeError:  # there is no thread to spare
            attempt()
            return
        try:
            while thread.is_alive():
                yield False
        finally:
            thread.join()
