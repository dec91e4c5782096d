"""How a search makes and judges children. It travels with every unit."""

from dataclasses import dataclass

from .._kernels.lattice import Lattice
from .._kernels.triples import realised, select
from ..model.finds import Find
from ..model.rules import NAMES, PEAK_PIT

SHORTCUT_FROM = 8  # the paper states its shortcut for parents with at least this many alternatives


@dataclass(frozen=True)
class Method:
    rules: tuple[str, ...] = PEAK_PIT
    labelled: bool = False
    pairs: str | tuple[tuple[int, int], ...] = "all"
    abundant: tuple[int, int] | None = None
    pivot: bool = False  # else the backtracker
    folded: bool = False  # lists are closed under duality, and hold one find for each dual pair

    @property
    def options(self) -> tuple[str, ...]:
        """The conditions that a new triple may get, in the labels that the merge uses."""
        if self.labelled:
            return self.rules
        places = {rule[2] for rule in self.rules}
        return tuple(rule for rule in NAMES if rule[2] in places)

    @property
    def needs_axis(self) -> bool:
        """Whether the canonical labels may show a rule that is not allowed, so others must be found."""
        return not self.labelled and any(r not in self.rules for r in self.options if r[0] != r[2])

    @property
    def keeps_labels(self) -> bool:
        """Whether domains are shown in labels of their own, and not the canonical ones."""
        return self.labelled or self.needs_axis

    def places(self, n: int) -> list[tuple[int, int]] | None:
        """The pairs i < j, from 0, at which parents with n alternatives merge. None means all."""
        if isinstance(self.pairs, str):
            return [(n // 2 - 1, n // 2)] if self.pairs == "middle" and n >= SHORTCUT_FROM else None
        return [(i - 1, j - 1) for i, j in self.pairs if j <= n + 1] or None


def shown_table(n: int, find: Find) -> bytes:
    """The orders on each triple of a find, in the labels that it is shown with."""
    _, code, _, labels, *_ = find
    table = realised(Lattice.from_code(n, code))
    return select(n, table, sorted(range(n), key=labels.__getitem__)) if labels else table
