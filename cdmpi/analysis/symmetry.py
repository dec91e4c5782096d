"""How a domain relates to its relabellings and to its dual."""

from collections.abc import Iterator

from .._kernels.triples import build
from ..errors import LimitError
from ..model.domain import Domain, Order
from ..model.order_list import OrderList
from ..model.rules import REVERSE_ORDERS

MAX_RELABELLED = 5_000_000  # orders, for a list


def _relabellings(domain: OrderList, targets: set[Order]) -> Iterator[Order]:
    """The relabellings that turn a list into the targets. Each is fixed by its image of one order."""
    orders, work = list(domain.orders()), 0
    for image in targets:
        name = dict(zip(orders[0], image, strict=True))
        for order in reversed(orders):
            if (work := work + 1) > MAX_RELABELLED:
                raise LimitError(f"it takes more than {MAX_RELABELLED} relabelled orders")
            if tuple(name[x] for x in order) not in targets:
                break
        else:
            yield image


def _reversed(domain: OrderList) -> set[Order]:
    return {order[::-1] for order in domain.orders()}


def core(domain: Domain | OrderList) -> int:
    """The number of relabellings that map the domain to itself."""
    if isinstance(domain, Domain):
        return domain._form.core
    return sum(1 for _ in _relabellings(domain, set(domain.orders())))


def is_self_dual(domain: Domain | OrderList) -> bool:
    if isinstance(domain, Domain):
        return bool(domain._form.dual_labels)
    return any(_relabellings(domain, _reversed(domain)))


def has_maximum_width(domain: Domain | OrderList) -> bool:
    """Whether it holds some order and that order's reverse."""
    if isinstance(domain, OrderList):
        return not _reversed(domain).isdisjoint(domain.orders())
    shown = domain._realised
    return (
        build(
            domain.n, bytes(a & b for a, b in zip(shown, shown.translate(REVERSE_ORDERS), strict=True))
        ).nodes
        > 0
    )
