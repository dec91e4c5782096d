"""What a complete search is asked for, and the levels that it needs."""

from dataclasses import dataclass, replace
from math import factorial
from typing import Any

from .._kernels.complete import tilings
from ..errors import InputError, LimitError
from ..model import deletion_bounds
from ..model.rules import MAX_ABUNDANCE_K, NAMES, PEAK_PIT

CLASSES = {
    "maximal": "maximal Condorcet domains",
    "peak-pit": "maximal peak-pit domains",
    "max-width": "maximal peak-pit domains of maximum width",
}
MAX_N = {"maximal": 10, "peak-pit": 12, "max-width": tilings.MAX_N}
MAX_N_WITH_WIDTH = MAX_N | {"maximal": 11, "peak-pit": 13}


def is_valid_abundance(k: int, s: int) -> bool:
    """Whether (k, s)-abundance is a condition that can be asked for."""
    return 2 <= k <= MAX_ABUNDANCE_K and 1 <= s <= factorial(k)


@dataclass(frozen=True)
class Request:
    """One complete search: all classes of a kind on n alternatives with at least `min_size` orders."""

    n: int
    kind: str
    min_size: int = 1
    abundant: tuple[int, int] | None = None
    maximum_width: bool = False
    bound_name: str = deletion_bounds.BEST

    def __post_init__(self) -> None:
        if self.kind not in CLASSES:
            raise InputError(f"the class is one of {', '.join(CLASSES)}, not {self.kind!r}")
        if self.abundant and not is_valid_abundance(*self.abundant):
            raise InputError(f"(k, s)-abundance needs k from 2 to {MAX_ABUNDANCE_K}, and s from 1 to k!")
        if not 3 <= self.n <= (limit := (MAX_N_WITH_WIDTH if self.maximum_width else MAX_N)[self.kind]):
            kind = self.kind + " with --maximum-width" * self.maximum_width
            raise LimitError(f"for the class {kind}, --n must be from 3 to the limit of {limit}")
        if self.bound_name not in (proved := deletion_bounds.PROVED.get(self.kind, deletion_bounds.NAMES)):
            raise InputError(
                f"the {self.bound_name} bound is not proved for the class {self.kind};"
                f" those that are: {', '.join(proved)}"
            )

    @property
    def rules(self) -> tuple[str, ...]:
        """The conditions that a triple may obey."""
        return NAMES if self.kind == "maximal" else PEAK_PIT

    @property
    def bound(self) -> deletion_bounds.Bound | None:
        """The bound on the size of the bases. Tilings need none."""
        return None if self.kind == "max-width" else deletion_bounds.PROVED[self.kind][self.bound_name]

    @property
    def least_base(self) -> int:
        return self.bound.least_base(self.n, self.min_size) if self.bound else 1

    @property
    def scope(self) -> str:
        text = f"all {CLASSES[self.kind]}{' of maximum width' * self.maximum_width} on {self.n} alternatives"
        text += f" with at least {self.min_size} orders" if self.min_size > 1 else ""
        text += " that are ({}, {})-abundant".format(*self.abundant) if self.abundant else ""
        return text + (f", by {self.bound.theorem}" if self.bound else "")

    @property
    def identity(self) -> dict[str, Any]:
        """What may never change in one folder. A key that release 0.1 lacked is None for what that did."""
        own = {"n": self.n, "kind": self.kind, "min_size": self.min_size, "abundant": self.abundant}
        bound = self.bound_name if self.bound and self.bound_name != "shearer" else None
        return {"command": "enumerate", **own, "maximum_width": self.maximum_width or None, "bound": bound}

    def levels(self) -> list["Request"]:
        """The searches to run in turn, each on the results of the one before."""
        if self.n == 3 or self.kind == "max-width":
            return [self]
        return [*replace(self, n=self.n - 1, min_size=self.least_base).levels(), self]
