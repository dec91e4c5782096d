"""The paper's Tables 1 and 4, and its two growth bounds, for any set of domains."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache, partial
from itertools import combinations
from math import isqrt
from pathlib import Path

from ..analysis.conditions import is_condorcet, is_peak_pit
from ..constructions import karpov_slinko, products, schemes, tree
from ..errors import CdmpiError, InputError
from ..formats.quantities import root_down
from ..formats.tables import Table
from ..model.domain import Domain
from ..model.order_list import OrderList
from ..model.rules import MAX_N
from ..verify import exact
from ..verify import growth as certificate
from . import published

TREE_PERIOD, TREE_WINDOW = 32, 39


@dataclass(frozen=True)
class Bound:
    n: int
    size: int
    peak_pit: bool
    source: str = "found"


def growth(n: int, size: int) -> str:
    """By Fishburn's replacement, the maximum size grows at least like this to the n."""
    return root_down(size, n - 1)


def peak_pit_growth(n: int, size: int) -> str:
    """The same for peak-pit domains, by the paper's Proposition 3."""
    return root_down(2 * size, n)


@cache
def tree_growth() -> str | None:
    """Of the ruler's periodic domain, which is coherent. It is built and proved anew, not looked up."""
    return certificate.prove(tree.repeating(tree.ruler(TREE_PERIOD // 2), TREE_WINDOW)).growth


def _with_small_ones(domains: dict[int, Domain]) -> dict[int, Domain]:
    """Below a folder's first n, Fishburn's domain or the largest deletion of the one above."""
    filled = dict(domains)
    for n in range(min(domains, default=1) - 1, 0, -1):
        deletions = (filled[n + 1].restrict(rest) for rest in combinations(range(1, n + 2), n))
        filled[n] = max(
            [schemes.fishburn(n), *deletions] if n > 2 else [Domain(n, b"")], key=lambda domain: domain.size
        )
    return dict(sorted(filled.items()))


def _constructed(found: dict[int, Domain], wanted: Iterable[int]) -> list[Bound]:
    """The best over all splits. What is constructed is a factor too."""
    domains = _with_small_ones(found)
    factors = {n: karpov_slinko.factors([domain]) for n, domain in domains.items()}
    bounds = []
    for n in wanted:
        options: list[tuple[int, str, Callable[[], Domain]]] = []
        if choice := karpov_slinko.best_split(factors, n):
            options.append((choice.size, f"Karpov-Slinko {choice.split}", choice.build))
        for m, outer in domains.items():
            if (inner := domains.get(n + 1 - m)) and m >= inner.n > 1:
                replace = partial(products.replacement, outer, inner, 1)
                options.append((outer.size * inner.size, f"replacement {m}, {inner.n}", replace))
        if options:
            size, source, build = max(options, key=lambda option: option[0])
            domain = build()
            if domain.size != size:
                raise CdmpiError(f"{source} should have {size} orders, but it counts {domain.size}")
            domains[n], factors[n] = domain, karpov_slinko.factors([domain])
            bounds.append(Bound(n, size, is_peak_pit(domain._realised), source))
    return bounds


def collect(path: Path, largest: Mapping[int, Domain | OrderList], up_to: int | None = None) -> list[Bound]:
    """The largest domain of each n in a folder, and then constructions up to some n."""
    domains = {n: domain for n, domain in largest.items() if n >= 3}
    if not domains:
        raise InputError(f"{path}: holds no domains")
    for n, domain in domains.items():
        if not domain.size or not is_condorcet(domain._realised):
            raise InputError(f"{path}: the domain with n = {n} is not a Condorcet domain")
    last = max(domains)
    up_to = up_to or min(MAX_N, max(25, last + 5))
    found = [Bound(n, d.size, is_peak_pit(d._realised)) for n, d in domains.items() if n <= up_to]
    factors = {n: domain for n, domain in domains.items() if isinstance(domain, Domain)}
    return found + (_constructed(factors, range(last + 1, up_to + 1)) if up_to > last else [])


def _sqrt5_curve(n: int) -> int:
    """The ceiling of 4 * sqrt(5)^(n - 3), which the maxima follow up to n = 8."""
    return isqrt(16 * 5 ** (n - 3) - 1) + 1


def proved_values(folder: Path) -> dict[tuple[str, int], int]:
    """By the paper's name for the function, and n: the published ones, and those among a folder's records."""
    values = {("f", n): size for n, size in published.PAPER.items() if n <= published.PROVED_UP_TO}
    values |= {("g", n): size for n, size in published.MAXIMUM_WIDTH.items()}
    return values | {key: value.size for key, value in exact.read_index(folder).items()}


def _status(bound: Bound, proved: Mapping[tuple[str, int], int]) -> str:
    if ("f", bound.n) in proved:
        return "maximum" if bound.size == proved["f", bound.n] else "below the maximum"
    return (
        "peak-pit maximum" if bound.peak_pit and bound.size == proved.get(("h", bound.n)) else "largest found"
    )


def table(bounds: list[Bound], proved: Mapping[tuple[str, int], int]) -> Table:
    sizes = {bound.n: bound.size for bound in bounds}
    header = (
        *("n", "size", "source", "Fishburn", "before paper", "paper", "claimed", "g(n)"),
        *("ratio", "two-step ratio", "sqrt5 curve", "growth", "peak-pit growth", "status"),
    )
    comparisons = (published.BEFORE_PAPER, published.PAPER, published.CLAIMED)
    rows = [
        (
            *(b.n, b.size, b.source, schemes.fishburn(b.n).size),
            *(figures.get(b.n) for figures in comparisons),
            proved.get(("g", b.n)),
            *(root_down(b.size, k, 3, sizes[b.n - k]) if b.n - k in sizes else None for k in (1, 2)),
            *(_sqrt5_curve(b.n), growth(b.n, b.size), peak_pit_growth(b.n, b.size) if b.peak_pit else None),
            _status(b, proved),
        )
        for b in bounds
    ]
    return Table(header, rows)


def growth_table(bounds: list[Bound]) -> Table:
    """The best of each growth bound, beside the published ones."""

    def best(formula: Callable[[int, int], str], pairs: Iterable[tuple[int, int]]) -> str | None:
        value, n = max(((formula(n, size), n) for n, size in pairs), default=("", 0))
        return f"{value} (n={n})" if value else None

    ours = [(b.n, b.size) for b in bounds]
    peak_pit = [(b.n, b.size) for b in bounds if b.peak_pit]
    paper, claimed = published.PAPER.items(), published.CLAIMED.items()
    cited = published.COHERENT_PEAK_PIT_GROWTH
    rows = {
        "all domains": (best(growth, ours), best(growth, paper), best(growth, claimed)),
        "peak-pit": (best(peak_pit_growth, peak_pit), cited, best(peak_pit_growth, claimed)),
        "coherent": (None, cited, None),
    }
    return Table(
        ("lower bound on growth", "tree domains", "these domains", "paper", "implied by claims"),
        [(name, tree_growth(), *others) for name, others in rows.items()],
    )


SOURCES = (
    f"tree domains: `cdmpi construct tree --period {TREE_PERIOD} --window {TREE_WINDOW}`."
    f" paper: {published.PAPER_SOURCE}. claimed: {published.CLAIMED_SOURCE}."
)
