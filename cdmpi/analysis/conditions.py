"""Properties that the orders on each triple decide."""

from functools import reduce
from itertools import permutations
from operator import and_, or_
from typing import Any

import numpy as np

from .._kernels.lattice import Lattice
from .._kernels.triples import build
from ..rules import ANY_ORDER, MASKS, NAMES, ORDERS, PEAK_PIT, conditions_met, only, triple_array
from .paths import membership, order_with

_CYCLES = (((0, 1, 2), (1, 2, 0), (2, 0, 1)), ((0, 2, 1), (2, 1, 0), (1, 0, 2)))


def _met(orders: int, among: tuple[str, ...] = NAMES) -> list[int]:
    return [MASKS[name] for name in conditions_met(orders, among)]


def _meeting(among: tuple[str, ...]) -> bytes:
    return bytes(orders for orders in range(64) if _met(orders, among))


def addable(among: tuple[str, ...] = NAMES) -> bytes:
    """For bytes.translate: the orders that a triple can gain one at a time and still meet a condition."""
    return bytes(reduce(or_, _met(orders, among), 0) for orders in range(256))


_IMPLIED = bytes(reduce(and_, _met(orders), ANY_ORDER) for orders in range(256))
_ADDABLE, _CONDORCET, _PEAK_PIT = addable(), _meeting(NAMES), _meeting(PEAK_PIT)


def is_condorcet(realised: bytes) -> bool:
    return only(realised, _CONDORCET)


def is_peak_pit(realised: bytes) -> bool:
    return only(realised, _PEAK_PIT)


def is_full(n: int, realised: bytes, size: int) -> bool:
    """Whether the domain has every order that obeys all the conditions that it obeys."""
    return build(n, realised.translate(_IMPLIED)).size() == size


def is_maximal(n: int, realised: bytes, size: int) -> bool:
    return is_condorcet(realised) and build(n, realised.translate(_ADDABLE)).size() == size


def find_cycle(lattice: Lattice, realised: bytes) -> dict[str, Any] | None:
    """Three voters of the domain, and alternatives a, b, c such that a beats b beats c beats a."""
    if is_condorcet(realised):
        return None
    column = next(column for column, orders in enumerate(realised) if orders not in _CONDORCET)
    triple = triple_array(lattice.n)[column].tolist()
    cycle = next(c for c in _CYCLES if all(realised[column] >> ORDERS.index(order) & 1 for order in c))
    voters = [list(order_with(lattice, *(triple[i] for i in order))) for order in cycle]
    return {"alternatives": [triple[i] for i in cycle[0]], "orders": voters}


def least_middle_rules(lattice: Lattice, realised: bytes) -> int:
    """The fewest triples that obey neither 1N3 nor 3N1, over the domain's own orders as axis.

    Each triple is charged at the step that places its middle alternative, so this is a shortest path.
    """
    n, columns = lattice.n, triple_array(lattice.n).T.astype(np.intp) - 1
    masks = np.frombuffer(realised, np.uint8)
    charged = np.zeros((n, n, n), np.float32)  # [middle, first, last]
    for first, middle, last in permutations(range(3)):
        breaks = [masks & (ANY_ORDER ^ MASKS[name]) > 0 for name in (f"{first + 1}N3", f"{last + 1}N1")]
        charged[columns[middle], columns[first], columns[last]] = breaks[0] & breaks[1]
    steps, inside = lattice.step_list(), membership(lattice)
    tails, _, labels = np.array(steps).T
    costs = np.zeros(len(steps), np.int64)
    for x in range(n):
        placed = inside[tails[labels == x]].astype(np.float32)
        costs[labels == x] = (placed @ charged[x] * (1 - placed)).sum(axis=1)  # below 2^24, so exact
    least = [0] + [n**3] * (lattice.nodes - 1)
    for (tail, head, _), cost in zip(steps, costs.tolist(), strict=True):
        least[head] = min(least[head], least[tail] + cost)
    return least[-1]
