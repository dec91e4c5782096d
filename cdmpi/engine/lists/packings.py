"""The packings that hold a domain by its triples."""

from ..._kernels.lists.packing import TriplePacking
from ...model.rules import ANY_ORDER, NAMES, conditions_met, masks_of


def by_rules(n: int, among: tuple[str, ...] = NAMES) -> TriplePacking:
    """A packing with one of some rules for each triple. Any will do only in a copious or a maximal domain."""
    met = (conditions_met(mask, among) for mask in range(ANY_ORDER + 1))
    return TriplePacking(n, bytes(NAMES.index(own[0]) if own else 0 for own in met), masks_of(NAMES))


def by_orders(n: int) -> TriplePacking:
    """A packing with a byte for each triple, for any domain that a table defines."""
    masks = bytes(range(ANY_ORDER + 1))
    return TriplePacking(n, masks, masks)
