"""What every reader returns. It is plain data, so `cdmpi verify` can use it without the kernels."""

from dataclasses import dataclass, replace

from ..errors import InputError
from .source import Source

FORMATS = ("rules", "orders", "umea", "soc", "cdl")
READ_FORMATS = (*FORMATS, "columns")
TRIPLE_ORDERS = ("cdl", "lex", "colex")
Claims = dict[str, tuple[int, int]]  # what a file says of a domain's "n" and "size", each with its line


@dataclass(frozen=True)
class Entry:
    """One domain of a file: a row of rules, or else a list of orders of 1..n."""

    place: str  # the file and line, for messages
    n: int
    row: bytes = b""
    orders: list[tuple[int, ...]] | None = None
    size: int | None = None  # as the file states it
    names: tuple[str, ...] = ()  # of the alternatives 1..n in the file, unless they are 1..n there too
    more: tuple[bytes, ...] = ()  # further rows, if some triple has several conditions

    @property
    def rows(self) -> tuple[bytes, ...]:
        return self.row, *self.more


@dataclass(frozen=True)
class Hints:
    """What the user says about a file that cannot speak for itself."""

    format: str | None = None
    triple_order: str | None = None
    n: int | None = None

    def __post_init__(self) -> None:
        for value, known in ((self.format, READ_FORMATS), (self.triple_order, TRIPLE_ORDERS)):
            if value not in (None, *known):
                raise InputError(f"{value!r} is none of {', '.join(known)}")


def stated_n(claims: Claims, hints: Hints) -> int | None:
    """The number of alternatives that the user or the file states, if either does."""
    return hints.n or (claims["n"][0] if "n" in claims else None)


def claimed(source: Source, entry: Entry, claims: Claims) -> Entry:
    """The entry with its stated size, which its user must check, if it has its stated n."""
    if "n" in claims and claims["n"][0] != entry.n:
        raise source.error(
            claims["n"][1], f"this gives n as {claims['n'][0]}, but there are {entry.n} alternatives"
        )
    return replace(entry, size=claims["size"][0]) if "size" in claims else entry
