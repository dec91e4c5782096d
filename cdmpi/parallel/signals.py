"""USR1, TERM and INT only raise a flag. The search looks at it between units."""

import signal
from types import FrameType

_received: list[str] = []


def _note(number: int, _frame: FrameType | None) -> None:
    _received.append(signal.Signals(number).name)


def install() -> None:
    for number in (signal.SIGUSR1, signal.SIGTERM, signal.SIGINT):
        signal.signal(number, _note)


def received() -> str | None:
    return _received[0] if _received else None
