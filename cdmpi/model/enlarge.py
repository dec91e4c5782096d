"""Growing a Condorcet domain until it is maximal."""

import numpy as np

from .._kernels.domains.triples import build, realised
from .domain import Domain, OrderList
from .paths import order_showing
from .rules import TABLE_TO_ROW, addable, implied


def enlarge(domain: Domain | OrderList, among: tuple[str, ...]) -> Domain:
    """A maximal domain that holds a given one, among those with one of these conditions on each triple."""
    n, shown = domain.n, domain._realised
    while True:
        fitting = build(n, shown.translate(addable(among)))
        gained = np.frombuffer(realised(fitting), np.uint8) & ~np.frombuffer(shown, np.uint8)
        if not gained.any():
            return Domain(n, shown.translate(TABLE_TO_ROW))
        added = OrderList([order_showing(fitting, gained)])._realised
        union = (np.frombuffer(shown, np.uint8) | np.frombuffer(added, np.uint8)).tobytes()
        shown = realised(build(n, union.translate(implied(among))))
