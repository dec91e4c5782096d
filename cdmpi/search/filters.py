"""The tests that a child must pass besides its size: its pair, its rules and its abundance."""

from functools import cache

import numpy as np

from .._kernels.abundance import least_restriction
from .._kernels.lattice import Lattice
from .._kernels.pool import Pool
from .._kernels.triples import build, realised
from ..model.finds import Find
from ..model.rules import ANY_ORDER, MASKS, conditions_met, triple_array
from .method import Method


class Filter:
    """Stands in front of a pool of domains with n alternatives."""

    def __init__(self, method: Method, n: int, pool: Pool, merging: bool) -> None:
        self.method, self.n, self.pool = method, n, pool
        self.places = method.places(n - 1) if merging and not method.labelled else None
        self.verdicts: dict[bytes, bytes | None] = {}
        self.offer = self._offer if self.places or method.needs_axis or method.abundant else pool.offer

    def _offer(self, find: Find, i: int = 0, j: int = 0) -> float:
        size, code, born, labels, origins, ident, dual_labels = find
        lattice = Lattice.from_code(self.n, code)
        if self.places and not _fits_places(lattice, {i, j}, self.places):
            return self.pool.floor
        if code not in self.verdicts:
            self.verdicts[code] = self._judge(lattice)
        if (axis := self.verdicts[code]) is None:
            return self.pool.floor
        return self.pool.offer((size, code, born, axis or labels, origins, ident, dual_labels))

    def _judge(self, lattice: Lattice) -> bytes | None:
        """None to reject; else labels to show the domain with, if it needs any."""
        if self.method.abundant and not is_abundant(lattice, *self.method.abundant):
            return None
        return find_axis(lattice, self.method.rules) if self.method.needs_axis else b""


def is_abundant(lattice: Lattice, k: int, s: int) -> bool:
    return lattice.n < k or least_restriction(lattice, k, s) >= s


def _fits_places(child: Lattice, new: set[int], places: list[tuple[int, int]]) -> bool:
    """Whether some axis puts the new alternatives at one of the pairs and is an order of both parents."""
    parents_rules = np.frombuffer(realised(child), np.uint8).copy()
    parents_rules[np.isin(triple_array(child.n) - 1, list(new)).sum(axis=1) == 2] = ANY_ORDER
    merged = build(child.n, parents_rules.tobytes())
    return any(_has_order_with(merged, new, pair) for pair in places)


def _has_order_with(lattice: Lattice, alternatives: set[int], places: tuple[int, int]) -> bool:
    depths = {0: 0}
    for tail, head, label in lattice.step_list():
        if tail in depths and (label in alternatives) == (depths[tail] in places):
            depths[head] = depths[tail] + 1
    return lattice.nodes - 1 in depths


@cache
def _axis_orders(rules: tuple[str, ...]) -> bytes:
    """For each mask of four orders, the orders of that triple along which its rule is allowed."""
    table = bytearray(256)
    for mask in MASKS.values():
        member, place = conditions_met(mask)[0].split("N")
        table[mask] = ANY_ORDER
        for i in "123":
            if f"{i}N{place}" not in rules:
                table[mask] &= MASKS[f"{member}N{i}"]
    return bytes(table)


def find_axis(lattice: Lattice, rules: tuple[str, ...]) -> bytes | None:
    """Labels under which a copious domain has only the given rules, if there are any.

    "x is not the i-th of this triple" is a never condition on the axis, so the axes are a domain.
    """
    axes = build(lattice.n, realised(lattice).translate(_axis_orders(rules)))
    if not axes.nodes:
        return None
    labels, node, depth = bytearray(lattice.n), 0, 0
    for tail, head, label in axes.step_list():
        if tail == node:
            labels[label], node, depth = depth, head, depth + 1
    return bytes(labels)
