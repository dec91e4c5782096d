"""The proofs, by computation, of the rows of the tables (docs/recheck.md, "The certificates")."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from . import levels
from .bounds import Plan, Weights, plan_for
from .claim import MAXIMUM_WIDTH, PEAK_PIT, Claim
from .tables import TopCount, Window
from .words import counted
from .workplace import Failure, Workplace, digest, slices


class Subset(NamedTuple):
    """A subset of a domain's orders: how many there are, and how many swaps join them at each gap."""

    orders: int
    swaps: tuple[int, ...]

    def mean_degree(self, weights: Sequence[int]) -> Fraction:
        return Fraction(2 * sum(w * s for w, s in zip(weights, self.swaps, strict=True)), self.orders)


def classes(workplace: Workplace, places: int, is_wide: bool) -> Path:
    """Return the path of a list of all maximal peak-pit classes on `places` alternatives.

    If `is_wide`, it has only those of maximum width. The list has every size, so it does not depend on the
    bound that it serves to prove.
    """
    claim = Claim(places, PEAK_PIT, clauses=(MAXIMUM_WIDTH,) if is_wide else ())
    *_, (_, path) = levels.search(
        workplace, plan_for(claim).levels, purpose="certificate, listing the classes for "
    )
    return path


def dense_subsets(workplace: Workplace, domains: Path, lists: Sequence[Weights]) -> list[Subset]:
    """Return subsets of the listed domains that include a densest one for each list of weights.

    A densest subset is one with the greatest mean weighted degree.
    """
    gaps, texts = len(lists[0]), [" ".join(map(str, weights)) for weights in lists]
    command = [str(workplace.program("windows")), str(gaps + 1), *texts]
    name = f"{domains.stem}-densest-{digest(texts)}"
    result = workplace.in_parts(f"certificate, windows of {gaps + 1} places", name, command, slices(domains))
    rows = (map(int, line.split()[: gaps + 1]) for line in workplace.lines(result))
    return [Subset(orders, tuple(swaps)) for orders, *swaps in rows]


def prove_windows(workplace: Workplace, windows: Sequence[Window], is_wide: bool) -> Iterator[str]:
    """Check that each m is exactly the greatest mean degree under its weights, and say what was checked."""
    for places in sorted({len(window.weights) + 1 for window in windows}):
        own = [window for window in windows if len(window.weights) + 1 == places]
        domains = classes(workplace, places, is_wide)
        # The list holds the dual of each domain, so a mirror image has the same m.
        lists = sorted({max(window.weights, window.weights[::-1]) for window in own})
        subsets = dense_subsets(workplace, domains, lists)
        for window in own:
            m = max(subset.mean_degree(max(window.weights, window.weights[::-1])) for subset in subsets)
            if m != window.m:
                raise Failure(f"n={window.n}, the window from place {window.first}: m is {m}, not {window.m}")
        listed = counted(workplace.count_lines(domains), "class")
        yield f"windows of {places} places: each m is exact on all {listed}"


def systems(workplace: Workplace, n: int) -> dict[tuple[int, int], int]:
    """Return how many systems have each pair of counts: of the longest chains, and of the next longest."""
    path = workplace.in_parts("", f"systems-{n}", [workplace.program("systems"), str(n)], [bytes])
    rows = (map(int, line.split()) for line in workplace.lines(path))
    return {(top, following): count for top, following, count in rows}


def prove_top_counts(workplace: Workplace, rows: Sequence[TopCount]) -> Iterator[str]:
    """Check each inequality on every system of chains, and say what was checked."""
    for row in sorted(rows):
        listed = systems(workplace, row.n)
        for top, following in listed:
            if row.of_top * top > row.constant + row.of_next * following:
                raise Failure(f"n={row.n}: {row} fails for the counts {top} and {following}")
        yield f"cliques on {row.n} alternatives: {row} holds on all {sum(listed.values())} systems of chains"


def prove(workplace: Workplace, plan: Plan) -> Iterator[str]:
    """Prove all the rows that a search rests on, and say what was checked."""
    yield from prove_windows(workplace, plan.windows, plan.is_wide)
    yield from prove_top_counts(workplace, plan.top_counts)
    if not (plan.windows or plan.top_counts):
        yield "This search rests on no computed certificate."
