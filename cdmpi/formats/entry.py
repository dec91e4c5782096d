"""What every reader returns. It is plain data, so `cdmpi verify` can use it without the kernels."""

from dataclasses import dataclass

from ..errors import InputError

FORMATS = ("rules", "orders", "umea", "soc", "cdl")
TRIPLE_ORDERS = ("cdl", "lex", "colex")


@dataclass(frozen=True)
class Entry:
    """One domain of a file: a row of rules, or else a list of orders of 1..n."""

    place: str  # the file and line, for messages
    n: int
    row: bytes = b""
    orders: list[tuple[int, ...]] | None = None
    size: int | None = None  # as the file states it


@dataclass(frozen=True)
class Hints:
    """What the user says about a file that cannot speak for itself."""

    format: str | None = None
    triple_order: str | None = None
    n: int | None = None

    def __post_init__(self) -> None:
        for value, known in ((self.format, FORMATS), (self.triple_order, TRIPLE_ORDERS)):
            if value not in (None, *known):
                raise InputError(f"{value!r} is none of {', '.join(known)}")
