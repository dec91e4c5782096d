"""Lists of never conditions, and the labellings under which a domain obeys one of them on every triple."""

from functools import cache

from .._kernels.domains.axes import AxisFinder
from .._kernels.domains.lattice import Lattice
from .._kernels.domains.triples import build, realised, select
from ..errors import LimitError
from .rules import ANY_ORDER, MASKS, NAMES, ORDERS, addable, conditions_met

Rules = tuple[str, ...]


def closure(rules: Rules) -> Rules:
    """The conditions that these become under all relabellings."""
    places = {rule[2] for rule in rules}
    return tuple(rule for rule in NAMES if rule[2] in places)


def needs_axis(rules: Rules) -> bool:
    """Whether labels matter. They do not if the list lacks only 1N1, 2N2 or 3N3, which 12...n breaks."""
    return any(rule not in rules for rule in closure(rules) if rule[0] != rule[2])


def by_ranking(rules: Rules) -> list[Rules]:
    """For each order in which an axis can put a triple's members, the list in the triple's own labels."""
    lists = ({f"{order[int(rule[0]) - 1] + 1}N{rule[2]}" for rule in rules} for order in ORDERS)
    return [tuple(name for name in NAMES if name in own) for own in lists]


@cache
def addable_by_ranking(rules: Rules) -> bytes:
    """For each ranking, 64 bytes that map a triple's orders to those that it could gain."""
    return b"".join(addable(own)[:64] for own in by_ranking(rules))


@cache
def _allowing(rules: Rules) -> bytes:
    """A translation of a table, to the rankings under which each triple obeys one of the rules."""
    lists = list(enumerate(by_ranking(rules)))
    return bytes(sum(bool(conditions_met(orders, own)) << at for at, own in lists) for orders in range(256))


@cache
def finder(rules: Rules) -> AxisFinder:
    """The kernel that lists the axes for these rules."""
    return AxisFinder(_allowing(rules), addable_by_ranking(rules))


def find_axis(lattice: Lattice, rules: Rules) -> bytes | None:
    """Labels under which a domain obeys one of the rules on each triple, if there are any.

    Each triple allows some orders of its members on the axis, so the axes are the paths of a lattice.
    """
    try:
        axes = build(lattice.n, realised(lattice).translate(_allowing(rules)))
    except LimitError:
        raise LimitError(
            f"`rules: [{', '.join(rules)}]` leaves too many labellings to try for n = {lattice.n}."
            " Use `overlaps: labelled`, or lower n_max"
        ) from None
    if not axes.nodes:
        return None
    labels, node, depth = bytearray(lattice.n), 0, 0
    for tail, head, label in axes.step_list():
        if tail == node:
            labels[label], node, depth = depth, head, depth + 1
    return bytes(labels)


@cache
def _first_met(rules: Rules) -> bytes:
    return bytes(
        next((MASKS[name] for name in conditions_met(mask, rules)), ANY_ORDER) for mask in range(256)
    )


def along_axis(rules: Rules, n: int, table: bytes) -> bytes:
    """A domain as one of the rules for each triple, relabelled by the first axis on which it is maximal."""
    [axis, *_], _ = finder(rules).survey(build(n, table))
    return select(n, table, sorted(range(n), key=axis.__getitem__)).translate(_first_met(rules))
