"""Proves every m in a table of windows, by checking all the peak-pit classes that could lie in a window.

cdmpi/verify/windows.py says what a window and its m are.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from cdmpi.verify.windows import Window, WindowTable, faults

from . import levels
from .folder import Failure, Workplace, count_lines, slices

Weights = tuple[int, ...]


class Subset(NamedTuple):
    """A subset of a domain's orders: how many there are, and how many swaps join them at each gap."""

    orders: int
    swaps: tuple[int, ...]
    domain: str

    def mean_degree(self, weights: Sequence[int]) -> Fraction:
        return Fraction(2 * sum(w * s for w, s in zip(weights, self.swaps, strict=True)), self.orders)


def classes(folder: Workplace, places: int, is_wide: bool) -> Path:
    """Return the path of a list of all maximal peak-pit classes on `places` alternatives.

    If `is_wide`, it has only those of maximum width. The list has every size, so it does not depend on the
    bound that it serves to prove.
    """
    *_, (_, path) = levels.search(folder, "peak-pit", is_wide, dict.fromkeys(range(2, places + 1), 1))
    return path


def dense_subsets(folder: Workplace, domains: Path, lists: Sequence[Weights]) -> list[Subset]:
    """Return subsets of the listed domains that include a densest one for each list of weights.

    A densest subset is one with the greatest mean weighted degree.
    """
    texts = [" ".join(map(str, weights)) for weights in lists]
    result = domains.with_name(f"{domains.stem}-densest-{sha256(repr(texts).encode()).hexdigest()[:16]}.txt")
    gaps = len(lists[0])
    folder.in_parts(result, [folder.program("windows"), str(gaps + 1), *texts], slices(domains), True)
    rows = (line.split(" ", gaps + 1) for line in result.read_text().splitlines())
    return [Subset(int(orders), tuple(map(int, swaps)), domain) for orders, *swaps, domain in rows]


def prove(folder: Workplace, windows: Sequence[Window], is_wide: bool) -> Iterator[str]:
    """Check that each m is exactly the greatest mean degree under its weights, and say what was checked."""
    for places in sorted({len(window.weights) + 1 for window in windows}):
        own, domains = (
            [window for window in windows if len(window.weights) + 1 == places],
            classes(folder, places, is_wide),
        )
        # The list holds the dual of each domain, so a mirror image has the same m.
        lists = sorted({max(window.weights, window.weights[::-1]) for window in own})
        subsets = dense_subsets(folder, domains, lists)
        for window in own:
            m = max(subset.mean_degree(max(window.weights, window.weights[::-1])) for subset in subsets)
            if m != window.m:
                raise Failure(f"n={window.n}, the window from place {window.first}: m is {m}, not {window.m}")
        yield f"{len(own)} windows of {places} places: each m is exact on all {count_lines(domains)} classes"


def check_arithmetic(windows: Sequence[Window], table: WindowTable) -> None:
    """Refuse windows whose weights or whose m do not add up as the bound needs."""
    for fault in faults(windows, table):
        raise Failure(f"{table.file}: {fault}")


def check(folder: Workplace, windows: Sequence[Window], table: WindowTable) -> Iterator[str]:
    """Check the arithmetic of the windows, and then prove each m. Yield a line for each check passed."""
    check_arithmetic(windows, table)
    yield f"{table.file}: the weights add up to 1 at every gap, and the m to the a(n) that cdmpi uses."
    yield from prove(folder, windows, table.maximum_width)
