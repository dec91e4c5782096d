"""A domain given by its orders."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from .._kernels.lattice import Lattice
from ..errors import InputError
from .domain import Domain
from .rules import ORDERS, TABLE_TO_ROW, Order, check_n, triples


class OrderList:
    """Any non-empty set of orders of 1..n, exactly as given. It need not be Condorcet, nor full.

    >>> OrderList([(1, 2, 3), (2, 1, 3), (1, 2, 3)]).size
    2
    """

    __module__ = "cdmpi"  # the public name, for pickles

    def __init__(self, orders: Iterable[Sequence[int]]) -> None:
        self._orders = sorted({tuple(order) for order in orders})
        if not self._orders:
            raise InputError("a list of orders needs at least one order")
        check_n(self.n)
        alternatives = list(range(1, self.n + 1))
        for order in self._orders:
            if sorted(order) != alternatives:
                raise InputError(f"{order} is not an order of 1..{self.n}")

    @property
    def n(self) -> int:
        """The number of alternatives."""
        return len(self._orders[0])

    @property
    def size(self) -> int:
        """The number of distinct orders."""
        return len(self._orders)

    def orders(self) -> Iterator[Order]:
        """The orders, in lexicographic order."""
        return iter(self._orders)

    def enclosing(self) -> Domain:
        """A domain that holds these orders: each triple gets one condition that they obey, if any."""
        return Domain(self.n, self._realised.translate(TABLE_TO_ROW))

    def __repr__(self) -> str:
        return f"<OrderList of {self.size} orders on {self.n} alternatives>"

    @cached_property
    def _places(self) -> NDArray[np.uint8]:
        """A line for each alternative: its place in each order."""
        return np.ascontiguousarray(np.argsort(np.array(self._orders, np.uint8), axis=1).T, np.uint8)

    @cached_property
    def _lattice(self) -> Lattice:
        """The tree of prefixes with its leaves joined, since sets alone would allow more orders."""
        steps, path, previous, nodes = [], [0] * (self.n + 1), (0,) * self.n, 1
        for order in self._orders:
            shared = next(depth for depth in range(self.n) if order[depth] != previous[depth])
            for depth in range(shared, self.n - 1):
                steps.append((path[depth], nodes, order[depth] - 1))
                path[depth + 1], nodes = nodes, nodes + 1
            steps.append((path[self.n - 1], -1, order[-1] - 1))
            previous = order
        return Lattice.from_steps(self.n, ((tail, head % (nodes + 1), label) for tail, head, label in steps))

    @cached_property
    def _realised(self) -> bytes:
        # The orders in which a comes before b, as one long integer for each pair.
        before = [[int.from_bytes(np.packbits(a < b).tobytes()) for b in self._places] for a in self._places]
        return bytes(
            sum(
                bool(before[t[x] - 1][t[y] - 1] & before[t[y] - 1][t[z] - 1]) << bit
                for bit, (x, y, z) in enumerate(ORDERS)
            )
            for t in triples(self.n)
        )
