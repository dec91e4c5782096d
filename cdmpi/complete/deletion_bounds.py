"""How many orders a domain keeps when the right alternative is deleted. See docs/deletion-bounds.md."""

from collections.abc import Callable
from dataclasses import dataclass

_DRAFT = "Moros and Riis, unrefereed draft, doi:10.5281/zenodo.23871004"


@dataclass(frozen=True)
class Bound:
    name: str
    theorem: str
    least_base: Callable[[int, int], int]  # from n and the size


def _shearer(n: int, size: int) -> int:
    """Each pair survives n - 2 of the n deletions."""
    low, high = 1, size
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if middle**n >= size ** (n - 2) else (middle + 1, high)
    return low


SHEARER = Bound("shearer", "Shearer's inequality", _shearer)
GAP = Bound("gap", f"the gap inequality ({_DRAFT})", lambda n, size: -(-(n + 1) * size // (3 * n)))
DENSITY = Bound("density", f"the density bound ({_DRAFT})", lambda _n, size: -(-3 * size // 8))

# The gap inequality needs a domain that is maximal among all, and the density bound one that is peak-pit.
BEST = {"maximal": GAP, "peak-pit": DENSITY}
