"""The largest Condorcet domains that obey rules on some triples, or hold some orders (docs/rules.md)."""

import time
from bisect import insort
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count

from .._kernels.complete.assignments import Assigner
from .._kernels.domains.lattice import Lattice
from .._kernels.domains.triples import build, realised
from ..errors import InputError, LimitError
from ..model.domain import Domain, OrderList
from ..model.rules import ANY_ORDER, MASKS, NAMES, addable, conditions_met, masks_of, triples

MAX_KEEP = 100_000
TURN_STEPS = 1 << 20  # some milliseconds. Turns are not timed, so that an exact search always ends alike
Rules = tuple[str, ...]


@dataclass(frozen=True)
class Completions:
    """The `domains` that a search has found, largest first. If `is_exact`, none left out is larger."""

    domains: list[Domain]
    is_exact: bool


def _options(given: Domain | OrderList, rules: Rules, names: Sequence[str]) -> tuple[bytes, list[Rules]]:
    """The table that is fixed, and for each triple the conditions among which it has to choose."""
    if isinstance(given, Domain):
        return given._table, [() if code else rules for code in given.row]
    options = [tuple(conditions_met(orders, rules)) for orders in given._realised]
    for triple, own in zip(triples(given.n), options, strict=True):
        if not own:
            cause = "have a majority cycle" if rules == NAMES else f"obey none of {', '.join(rules)}"
            raise InputError(f"on {', '.join(names[x - 1] for x in triple)}, these orders {cause}")
    return bytes([ANY_ORDER]) * len(options), options


class _Largest:
    """The largest maximal domains so far. Of equal ones, those that came first stay."""

    def __init__(self, n: int, fixed: bytes, options: list[Rules], keep: int) -> None:
        self.n, self.fixed, self.options, self.keep = n, fixed, options, keep
        self.found: list[tuple[int, bytes]] = []  # each with the table that it shows
        self.floor, self._seen = 1, set[bytes]()

    def allowed(self, shown: bytes) -> bytes:
        """The orders that a domain with this table could gain."""
        each = zip(shown, self.fixed, self.options, strict=True)
        return bytes(addable(own)[orders] if own else fixed for orders, fixed, own in each)

    def offer(self, lattice: Lattice) -> None:
        size, shown = lattice.size(), realised(lattice)
        if size < self.floor or shown in self._seen:
            return
        self._seen.add(shown)
        if build(self.n, self.allowed(shown)).size() > size:  # it lies in a larger one, which is found too
            return
        insort(self.found, (size, shown), key=lambda one: -one[0])
        del self.found[self.keep :]
        if len(self.found) == self.keep:
            self.floor = self.found[-1][0] + 1

    def domain(self, shown: bytes) -> Domain:
        each = zip(shown, self.fixed, self.options, strict=True)
        table = bytes(MASKS[conditions_met(orders, own)[0]] if own else fixed for orders, fixed, own in each)
        return Domain._of_table(self.n, table)


def _looks(search: Assigner) -> Iterator[None]:
    """Quick searches that stray from the mildest conditions ever more often, a turn at a time."""
    for detours in count():
        search.start(detours)
        while search.go_on(TURN_STEPS // 4):
            yield
        if not search.is_cut:
            return


def largest(
    given: Domain | OrderList,
    rules: Rules = NAMES,
    keep: int = 1,
    seconds: float | None = None,
    tell: Callable[[int, float], None] | None = None,
    names: Sequence[str] = (),
) -> Completions:
    """The `keep` largest completions. `tell` gets the best size and the share done, for a command.

    With `tell`, Ctrl-C ends the search as the time limit does.
    """
    if not 1 <= keep <= MAX_KEEP:
        raise LimitError(f"the number of domains to keep must be from 1 to the limit of {MAX_KEEP}")
    if given.n < 3:
        raise InputError("rules need at least 3 alternatives")
    fixed, options = _options(given, rules, names or [str(x) for x in range(1, given.n + 1)])
    best, end = _Largest(given.n, fixed, options, keep), time.monotonic() + (seconds or float("inf"))
    lattice = build(
        given.n, best.allowed(given._realised if isinstance(given, OrderList) else bytes(len(fixed)))
    )
    if not lattice.nodes:
        raise InputError("no order obeys these rules")

    def take(found: Lattice) -> None:
        best.offer(found)
        whole.floor = quick.floor = best.floor

    kinds = [sum(1 << NAMES.index(name) for name in own) for own in options]
    whole, quick = (Assigner(lattice, masks_of(NAMES), kinds, take) for _ in range(2))
    looks, is_exact = _looks(quick), False
    try:
        next(looks, None)
        whole.start()
        while not (is_exact := not whole.go_on(TURN_STEPS)) and (time.monotonic() < end or not best.found):
            next(looks, None)
            if tell:
                tell(best.found[0][0] if best.found else 0, whole.share)
    except KeyboardInterrupt:
        if not (tell and best.found):
            raise
    if not best.found:
        raise InputError(f"no order obeys these rules and one of {', '.join(rules)} on each other triple")
    return Completions([best.domain(shown) for _, shown in best.found], is_exact)
