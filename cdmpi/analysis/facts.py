"""The properties of one domain by their keys, each computed when it is first asked for."""

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property, partial
from typing import Any

from ..errors import InputError, LimitError
from ..model.defining_rules import is_full
from ..model.domain import Domain, OrderList
from ..model.rules import MAX_ABUNDANCE_K
from . import conditions, kinds, naming, subdomains, swaps, symmetry


def check_abundance(up_to: int) -> None:
    """Refuse a k for which abundance is not computed."""
    if not 2 <= up_to <= MAX_ABUNDANCE_K:
        raise LimitError(f"abundance is computed for k from 2 to {MAX_ABUNDANCE_K}")


class Facts:
    """The properties of one domain, by their keys.

    A value that is past a limit is None, and `why_not` then gives the reason.
    """

    def __init__(
        self, domain: Domain | OrderList, records: Mapping[int, int], abundance_up_to: int = 5
    ) -> None:
        if not domain.size:
            raise InputError("no order obeys these rules, so there is nothing to analyse")
        check_abundance(abundance_up_to)
        self.domain, self.lattice, self.records = domain, domain._lattice, records
        self.abundance_ks = range(2, min(domain.n, max(3, abundance_up_to)) + 1)
        self._values: dict[str, Any] = {}
        self._not_computed: dict[str, str] = {}

    def __getitem__(self, key: str) -> Any:
        if key not in self._values:
            try:
                self._values[key] = _WAYS[key](self)
            except LimitError as error:
                self._values[key], self._not_computed[key] = None, str(error)
        return self._values[key]

    def why_not(self, key: str) -> str | None:
        return self._not_computed.get(key) if self[key] is None else None

    def needed(self, key: str) -> Any:
        """A value that another rests on. It raises LimitError if it is past a limit."""
        if reason := self.why_not(key):
            raise LimitError(reason)
        return self[key]

    def as_dict(self, keys: Iterable[str]) -> dict[str, Any]:
        values = {key: self[key] for key in keys}
        reasons = {key.replace("abundance_", "abundance "): why for key, why in self._not_computed.items()}
        return values | {"not_computed": reasons}

    @cached_property
    def deletion_sizes(self) -> list[int]:
        return subdomains.deletion_sizes(self.domain)

    @cached_property
    def record_sized(self) -> tuple[list[dict[str, int]], list[int]]:
        return subdomains.record_sized(self.domain, self.records)

    @cached_property
    def steps(self) -> list[tuple[int, int, int]]:
        return self.lattice.step_list()


def _abundance(k: int, facts: Facts) -> int | None:
    return subdomains.abundance(facts.lattice, facts.domain._realised, k) if k <= facts.domain.n else None


def _is_connected(facts: Facts) -> bool:
    if isinstance(facts.domain, Domain):
        return swaps.lattice_is_connected(facts.lattice)
    return swaps.list_is_connected(list(facts.domain.orders()))


def _diameter(facts: Facts) -> int | None:
    if facts["connected"] is None:
        raise LimitError("it is not known whether the domain is connected")
    if not facts["connected"]:
        return None
    if facts["condorcet"] and isinstance(facts.domain, Domain):
        return swaps.lattice_diameter(facts.lattice)
    if facts["size"] > swaps.MAX_LISTED:
        raise LimitError(f"not a full Condorcet domain, and it has more than {swaps.MAX_LISTED} orders")
    return swaps.list_diameter(list(facts.domain.orders()))


def _deletions(facts: Facts) -> dict[str, Any] | None:
    if facts["n"] == 1:
        return None
    return {"sizes": facts.deletion_sizes, "isomorphic_pair": facts["isomorphic_pair"]}


def _has(witness: str, facts: Facts) -> bool:
    return facts.needed(witness) is not None


WITNESSES = {
    "single_peaked": "peak_axis",
    "single_dipped": "dip_axis",
    "group_separable": "separation_tree",
    "single_crossing": "crossing_sequence",
}
KINDS = ("single_peaked", "arrow_single_peaked", "single_dipped", "group_separable", "single_crossing")
# Within each kind the cheap ones come first, so that a selection can ask those first.
_Way = Callable[[Facts], Any]
_TRUTHS: dict[str, _Way] = {
    "condorcet": lambda f: conditions.is_condorcet(f.domain._realised),
    "peak_pit": lambda f: conditions.is_peak_pit(f.domain._realised),
    "copious": lambda f: all(orders.bit_count() == 4 for orders in set(f.domain._realised)),
    "ample": lambda f: f.needed("abundance_2") in (2, None),
    "full": lambda f: is_full(f.domain),
    "maximal": lambda f: conditions.is_maximal(f["n"], f.domain._realised, f["size"]),
    "maximum_width": lambda f: symmetry.has_maximum_width(f.domain),
    "self_dual": lambda f: symmetry.is_self_dual(f.domain),
    "connected": _is_connected,
    "arrow_single_peaked": lambda f: kinds.is_arrow_single_peaked(f.domain),
    **{kind: partial(_has, witness) for kind, witness in WITNESSES.items()},
}
_NUMBERS: dict[str, _Way] = {
    "n": lambda f: f.domain.n,
    "size": lambda f: f.domain.size,
    "core": lambda f: f.domain._core,
    "first": lambda f: len({label for tail, _, label in f.steps if tail == 0}),
    "last": lambda f: len({label for _, head, label in f.steps if head == f.lattice.nodes - 1}),
    "min_2n": lambda f: (
        conditions.least_middle_rules(f.lattice, f.domain._realised) if f["peak_pit"] else None
    ),
    "largest_deletion": lambda f: max(f.deletion_sizes) if f["n"] > 1 else None,
    **{f"abundance_{k}": partial(_abundance, k) for k in range(2, MAX_ABUNDANCE_K + 1)},
    "diameter": _diameter,
}
_STRUCTURES: dict[str, _Way] = {
    "cycle": lambda f: conditions.find_cycle(f.lattice, f.domain._realised),
    "abundance": lambda f: {str(k): f[f"abundance_{k}"] for k in f.abundance_ks},
    "isomorphic_pair": lambda f: symmetry.isomorphic_deletions(f.domain, f.deletion_sizes),
    "deletions": _deletions,
    "subdomains": lambda f: f.record_sized[0],
    "peak_axis": lambda f: kinds.peak_axis(f.domain),
    "dip_axis": lambda f: kinds.dip_axis(f.domain),
    "separation_tree": lambda f: kinds.separation_tree(f.domain),
    "crossing_sequence": lambda f: kinds.crossing_sequence(f.domain),
    "known_as": lambda f: naming.names(f.domain, f.__getitem__),
    "poset": lambda f: subdomains.poset(f["n"], f.record_sized[1]),
}
_WAYS = _TRUTHS | _NUMBERS | _STRUCTURES

TRUTH_KEYS, NUMBER_KEYS, KEYS = tuple(_TRUTHS), tuple(_NUMBERS), tuple(_WAYS)
USUAL_KEYS = (
    *("n", "size", "condorcet", "cycle", "full", "maximal", "peak_pit", "ample", "copious", "abundance"),
    *("maximum_width", "core", "self_dual", "first", "last", "connected", "diameter", "min_2n"),
    *("deletions", "subdomains", *KINDS, *WITNESSES.values(), "known_as"),
)
