"""Checking what a file claims, with the independent recount."""

from dataclasses import dataclass

from ..errors import LimitError
from ..formats import Entry
from ..model.rules import triples
from .recount import count_orders, cyclic_triple


@dataclass(frozen=True)
class Verdict:
    size: int
    fault: str | None


def check(entry: Entry) -> Verdict:
    """Recount a domain, and say what keeps it from being a Condorcet domain of its stated size."""
    if entry.orders is not None:
        cyclic = cyclic_triple(entry.n, entry.orders)
        return Verdict(len(set(entry.orders)), cyclic and f"the triple {cyclic} has a majority cycle")
    try:
        size = count_orders(entry.n, entry.row)
    except LimitError as error:
        raise LimitError(f"{entry.place}: {error}") from None
    if 0 in entry.row:
        first = next(triple for triple, code in zip(triples(entry.n), entry.row, strict=True) if not code)
        missing = f"{entry.row.count(0)} of {len(entry.row)} triples have no rule, the first being {first}"
        return Verdict(size, f"{missing}, so this does not certify a Condorcet domain")
    if entry.size not in (None, size):
        return Verdict(size, f"the file gives the size as {entry.size}")
    return Verdict(size, None if size else "no order obeys these rules")
