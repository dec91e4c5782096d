"""What a complete search is asked for, and the levels that it needs."""

from dataclasses import dataclass, replace

from .._kernels import tilings
from ..errors import LimitError

CLASSES = {
    "maximal": "maximal Condorcet domains",
    "peak-pit": "maximal peak-pit domains",
    "max-width": "maximal peak-pit domains of maximum width",
}
MAX_N = {"maximal": 10, "peak-pit": 10, "max-width": tilings.MAX_N}


def least_base(n: int, size: int) -> int:
    """A domain of this size keeps at least this many orders when the right alternative is deleted.

    By Shearer's inequality, since each pair survives n - 2 of the n deletions.
    """
    low, high = 1, size
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if middle**n >= size ** (n - 2) else (middle + 1, high)
    return low


@dataclass(frozen=True)
class Request:
    n: int
    kind: str
    min_size: int = 1
    abundant: tuple[int, int] | None = None

    def __post_init__(self) -> None:
        if not 3 <= self.n <= MAX_N[self.kind]:
            raise LimitError(
                f"for the class {self.kind}, --n must be from 3 to the limit of {MAX_N[self.kind]}"
            )

    @property
    def scope(self) -> str:
        text = f"all {CLASSES[self.kind]} on {self.n} alternatives"
        text += f" with at least {self.min_size} orders" if self.min_size > 1 else ""
        return text + (" that are ({}, {})-abundant".format(*self.abundant) if self.abundant else "")

    def levels(self) -> list["Request"]:
        """The searches to run in turn, each on the results of the one before."""
        if self.n == 3 or self.kind == "max-width":
            return [self]
        return [*replace(self, n=self.n - 1, min_size=least_base(self.n, self.min_size)).levels(), self]
