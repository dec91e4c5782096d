"""The properties that the paper reports, for any domain. docs/analysis.md defines each."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from ..errors import InputError, LimitError
from ..model.defining_rules import is_full
from ..model.domain import Domain
from ..model.order_list import OrderList
from ..model.rules import MAX_ABUNDANCE_K
from ..report.published import PAPER
from . import conditions, subdomains, swaps, symmetry


def analyse(
    domain: Domain | OrderList,
    *,
    records: Mapping[int, int] | None = None,
    abundance_up_to: int = 5,
    poset: bool = False,
) -> dict[str, Any]:
    """The properties of a domain, as `cdmpi analyse --json` prints them. Every value is exact.

    None means that a property does not apply, or else that it is past a limit, which is then named
    under "not_computed". `records` gives the record size for each k; by default, the paper's.
    """
    n, size = domain.n, domain.size
    if not size:
        raise InputError("no order obeys these rules, so there is nothing to analyse")
    if not 2 <= abundance_up_to <= MAX_ABUNDANCE_K:
        raise LimitError(f"abundance is computed for k from 2 to {MAX_ABUNDANCE_K}")
    lattice, realised = domain._lattice, domain._realised
    skipped: dict[str, str] = {}

    def within_limits(name: str, compute: Callable[[], Any]) -> Any:
        try:
            return compute()
        except LimitError as error:
            skipped[name] = str(error)
            return None

    abundance = {
        str(k): within_limits(f"abundance {k}", partial(subdomains.abundance, lattice, realised, k))
        for k in range(2, min(n, max(3, abundance_up_to)) + 1)
    }
    condorcet, peak_pit = conditions.is_condorcet(realised), conditions.is_peak_pit(realised)
    steps = lattice.step_list()
    facts = {
        "n": n,
        "size": size,
        "condorcet": condorcet,
        "cycle": conditions.find_cycle(lattice, realised),
        "full": within_limits("full", lambda: is_full(domain)),
        "maximal": within_limits("maximal", lambda: conditions.is_maximal(n, realised, size)),
        "peak_pit": peak_pit,
        "ample": None if "abundance 2" in skipped else abundance.get("2", 2) == 2,
        "copious": all(orders.bit_count() == 4 for orders in set(realised)),
        "abundance": abundance,
        "maximum_width": within_limits("maximum_width", lambda: symmetry.has_maximum_width(domain)),
        "core": within_limits("core", lambda: symmetry.core(domain)),
        "self_dual": within_limits("self_dual", lambda: symmetry.is_self_dual(domain)),
        "first": len({label for tail, _, label in steps if tail == 0}),
        "last": len({label for _, head, label in steps if head == lattice.nodes - 1}),
        "connected": (connected := within_limits("connected", lambda: _is_connected(domain))),
        "diameter": within_limits("diameter", lambda: _diameter(domain, condorcet, connected)),
        "min_2n": conditions.least_middle_rules(lattice, realised) if peak_pit else None,
        "deletions": None,
    }
    if n > 1 and (sizes := within_limits("deletions", lambda: subdomains.deletion_sizes(domain))):
        pair = within_limits("isomorphic_pair", lambda: symmetry.isomorphic_deletions(domain, sizes))
        facts["deletions"] = {"sizes": sizes, "isomorphic_pair": pair}
    reference = PAPER if records is None else records
    found = within_limits("subdomains", lambda: subdomains.record_sized(domain, reference))
    facts["subdomains"] = found and found[0]
    if poset:
        facts["poset"] = found and subdomains.poset(n, found[1])
    return {**facts, "not_computed": skipped}


def _is_connected(domain: Domain | OrderList) -> bool:
    if isinstance(domain, Domain):
        return swaps.lattice_is_connected(domain._lattice)
    return swaps.list_is_connected(list(domain.orders()))


def _diameter(domain: Domain | OrderList, condorcet: bool, connected: bool | None) -> int | None:
    if connected is None:
        raise LimitError("it is not known whether the domain is connected")
    if not connected:
        return None
    if condorcet and isinstance(domain, Domain):
        return swaps.lattice_diameter(domain._lattice)
    if domain.size > swaps.MAX_LISTED:
        raise LimitError(f"not a full Condorcet domain, and it has more than {swaps.MAX_LISTED} orders")
    return swaps.list_diameter(list(domain.orders()))
