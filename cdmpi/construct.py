"""Known domains, and products of two. docs/analysis.md defines each.

>>> from cdmpi import construct
>>> construct.replacement(construct.fishburn(4), construct.black(3)).size
36
"""

from collections.abc import Collection, Sequence

from .constructions import karpov_slinko as _karpov_slinko
from .constructions import products as _products
from .constructions import schemes as _schemes
from .constructions import tree as _tree
from .constructions.schemes import black, fishburn
from .errors import InputError as _InputError
from .model.domain import Domain as _Domain
from .model.rules import check_n as _check_n

__all__ = ["black", "fishburn", "karpov_slinko", "replacement", "s1", "s2", "set_alternating", "tree"]


def set_alternating(n: int, chosen: str | Collection[int] = "odd") -> _Domain:
    """The domain with 1N3 where the middle alternative is in a set, "odd" or "even", and else 3N1."""
    return _schemes.set_alternating(n, _schemes.named_set(chosen, n) if isinstance(chosen, str) else chosen)


def tree(n: int, priorities: Sequence[int] | None = None, offset: int = 0) -> _Domain:
    """The tree domain on n alternatives. Its priorities repeat, and are the ruler's by default."""
    _check_n(n)
    return _tree.domain(n, _tree.priorities_for(_tree.gaps_for(n), priorities, offset))


def replacement(outer: _Domain, inner: _Domain, at: int | None = None) -> _Domain:
    """The domain in which one alternative of `outer`, by default the last, becomes the block `inner`."""
    _products.check_factors(outer, inner)
    return _products.replacement(outer, inner, outer.n if at is None else at)


def s1(
    first: _Domain, second: _Domain, parts: tuple[Collection[int], Collection[int]] | None = None
) -> _Domain:
    """The paper's 1N3-3N1 construction, with its A1 and B1 or else with good ones."""
    _products.check_factors(first, second)
    if parts is not None and len(parts) != 2:
        raise _InputError("`parts` is a pair: a part of the first factor, and one of the second")
    return _products.s1(first, second, *(parts or _products.good_parts(first, second)))


def s2(first: _Domain, second: _Domain) -> _Domain:
    """The domain that ranks all of one factor before all of the other, either way round."""
    _products.check_factors(first, second)
    return _products.s2(first, second)


def karpov_slinko(first: _Domain, second: _Domain) -> _Domain:
    """Karpov and Slinko's product, with the best duals and orders."""
    _products.check_factors(first, second)
    return _karpov_slinko.best_product(first, second).build()
