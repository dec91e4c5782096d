"""The packings that hold a domain by its triples."""

from ..._kernels.lists.packing import TriplePacking
from ...model.rules import ANY_ORDER, NAMES, conditions_met, masks_of

_RULE_OF = bytes(NAMES.index(met[0]) if (met := conditions_met(mask)) else 0 for mask in range(ANY_ORDER + 1))


def by_rules(n: int) -> TriplePacking:
    """A packing with one rule for each triple. Any one will do only in a copious or a maximal domain."""
    return TriplePacking(n, _RULE_OF, masks_of(NAMES))


def by_orders(n: int) -> TriplePacking:
    """A packing with a byte for each triple, for any domain that a table defines."""
    masks = bytes(range(ANY_ORDER + 1))
    return TriplePacking(n, masks, masks)
