"""What can be computed of a domain that is given by its orders."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from .._kernels.domains.canonical import Form
from .._kernels.domains.lattice import Lattice
from .._kernels.domains.triples import build
from ..errors import InputError, LimitError
from .order_set import OrderSet, axis_of
from .rules import ORDERS, Order, check_n, triples

MAX_RELABELLED = 50_000_000  # orders, for a canonical form


class ByOrders(OrderSet):
    """A non-empty set of orders of 1..n."""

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

    def _holds(self, order: Order) -> bool:
        at = bisect_left(self._orders, order)
        return self._orders[at : at + 1] == [order]

    def restriction(self, alternatives: Iterable[int]) -> Self:
        """What its orders show on these alternatives, renumbered in increasing order."""
        return self._select(sorted(self._check_subset(alternatives)))

    restrict = restriction  # it has no rules of its own to restrict

    def relabel(self, order: Sequence[int]) -> Self:
        """The isomorphic list in which `order` has become 1, 2, ..., n."""
        return self._select(self._check_order(order))

    def dual(self) -> Self:
        """The list of the reversed orders."""
        return type(self)(order[::-1] for order in self._orders)

    def _select(self, alternatives: Sequence[int]) -> Self:
        name = {x: place for place, x in enumerate(alternatives, 1)}
        return type(self)([name[x] for x in order if x in name] for order in self._orders)

    @cached_property
    def _is_defined_by_triples(self) -> bool:
        try:
            return build(self.n, self._realised).size() == self.size
        except LimitError:  # which says that the triples allow far more
            return False

    @cached_property
    def _form(self) -> Form:
        return Form(build(self.n, self._realised))

    @property
    def _axis(self) -> Order:
        # If its triples define it then it may equal a Domain, and must agree with that.
        return axis_of(self._form) if self._is_defined_by_triples else self._least_axes[0]

    @property
    def _core(self) -> int:
        return self._form.core if self._is_defined_by_triples else len(self._least_axes)

    @cached_property
    def _least_axes(self) -> list[Order]:
        """The orders that give the least copy of the list, when they are made 1, 2, ..., n."""
        # How often an alternative takes each place does not depend on labels, and rules out most orders.
        colour = [np.bincount(places, minlength=self.n).tolist() for places in self._places]
        least = min([colour[x - 1] for x in order] for order in self._orders)
        axes = [order for order in self._orders if [colour[x - 1] for x in order] == least]
        if len(axes) * self.size > MAX_RELABELLED:
            raise LimitError(f"a canonical form takes more than {MAX_RELABELLED} relabelled orders")
        orders = np.array(self._orders, np.uint8)

        def relabelled(axis: Order) -> bytes:
            return np.sort(np.argsort([0, *axis]).astype(np.uint8)[orders].view(f"S{self.n}"), None).tobytes()

        copies = list(map(relabelled, axes))
        best = min(copies)
        return [axis for axis, copy in zip(axes, copies, strict=True) if copy == best]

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
