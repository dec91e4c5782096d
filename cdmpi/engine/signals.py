"""USR1, TERM and INT only raise a flag. A search looks at it between units."""

import os
import signal
import time
from types import FrameType

_NUMBERS = (signal.SIGUSR1, signal.SIGTERM, signal.SIGINT)
_received: list[tuple[str, float]] = []


def _note(number: int, _frame: FrameType | None) -> None:
    # A second Ctrl-C quits at once. One press can arrive twice: from the terminal and the launcher.
    if number == signal.SIGINT and _received and time.monotonic() > _received[0][1] + 1:
        os._exit(130)
    _received.append((signal.Signals(number).name, time.monotonic()))


def install() -> None:
    for number in _NUMBERS:
        signal.signal(number, _note)


def uninstall() -> None:
    """For work that has nothing to save."""
    for number in _NUMBERS:
        signal.signal(number, signal.SIG_DFL)


def received() -> str | None:
    return _received[0][0] if _received else None
