"""How a domain relates to its relabellings and to its dual."""

from collections.abc import Iterator
from contextlib import suppress

from .._kernels.domains.canonical import Form
from .._kernels.domains.triples import build, select
from ..errors import LimitError
from ..model.domain import Domain
from ..model.order_list import OrderList
from ..model.rules import REVERSE_ORDERS, Order

MAX_RELABELLED = 5_000_000  # orders, for a list
MAX_LISTED = 200_000  # orders of a domain, for a restriction that its triples do not define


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


def _deleted(domain: Domain | OrderList, x: int, size: int) -> bytes | OrderList:
    """What is left without x: its canonical code if its triples define it, and else its orders."""
    table = select(domain.n, domain._realised, [y for y in range(domain.n) if y != x - 1])
    with suppress(LimitError):  # which says that the triples allow far more
        if (lattice := build(domain.n - 1, table)).size() == size:
            return Form(lattice).code
    if domain.size > MAX_LISTED and isinstance(domain, Domain):
        raise LimitError(f"a deletion is not full, and the domain has more than {MAX_LISTED} orders")
    return OrderList([y - (y > x) for y in order if y != x] for order in domain.orders())


def isomorphic_deletions(domain: Domain | OrderList, sizes: list[int]) -> list[int] | None:
    """Two alternatives whose deletions leave isomorphic domains of the largest of these sizes."""
    largest = [x for x, size in enumerate(sizes, 1) if size == max(sizes)]
    seen: list[tuple[int, bytes | OrderList]] = []
    for x in largest if len(largest) > 1 else ():
        rest = _deleted(domain, x, max(sizes))
        for y, other in seen:
            if isinstance(rest, OrderList) and isinstance(other, OrderList):
                if any(_relabellings(rest, set(other.orders()))):
                    return [y, x]
            elif rest == other:
                return [y, x]
        seen.append((x, rest))
    return None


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
