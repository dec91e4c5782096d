"""Says where a domain's size came from, and how it compares with the known values."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from ..formats import files_in, is_result
from ..known import own, published
from ..model.classes import FUNCTIONS
from ..records import exact, exact_runs, largest
from ..storage import results, scope
from ..storage.scope import Standing

FOUND, LOADED = "found", "loaded"
_TILINGS = "the theorem that such domains are rhombus tilings"


@dataclass(frozen=True)
class Size:
    """The size of one domain, which is a lower bound on the maximum for its n."""

    n: int
    size: int
    peak_pit: bool
    source: str  # FOUND by a search, LOADED from a file, or else the name of a construction

    @property
    def is_constructed(self) -> bool:
        return self.source not in (FOUND, LOADED)


@dataclass(frozen=True)
class Maximum:
    """A proved value of one of the paper's functions."""

    size: int
    proof: str


Maxima = dict[tuple[str, int], Maximum]  # by the function's name, and n


def searched_for(path: Path) -> set[int]:
    """Return each n whose largest domain at `path` was found by a search, and not given or imported."""
    given = ("taken from", "start ", "unknown")
    index = largest.read_index(path).values() if path.is_dir() else ()
    ns = {record.n for record in index if record.found_by and not record.found_by.startswith(given)}
    for level in _levels(path):
        is_given = results.first_origin(level.path)[0] == results.How.START
        ns |= set() if is_given else {level.n}
    return ns


def _levels(path: Path) -> Iterator[results.Summary]:
    summaries = (results.summarise(file) for file in files_in(path) if is_result(file))
    return (summary for summary in summaries if summary.count)


def empty_levels(files: Iterable[Path]) -> str:
    """Return a sentence for each complete level among some files that is empty, which is a result too."""
    levels = (results.summarise(file) for file in files if is_result(file))
    scopes = (scope.of(level) for level in levels if not level.count)
    return " ".join(
        f"The search for {own.words} found none." for own in scopes if own.standing is Standing.COMPLETE
    )


def _by_search(function: str, size: int, bound: str) -> Maximum:
    known = FUNCTIONS[function].theorems.get(bound)
    theorem = known or (_TILINGS if bound == "none" else f"a bound named {bound!r}")
    return Maximum(size, f"a complete search that rests on {theorem}")


def maxima(path: Path) -> Maxima:
    """Return all proved maxima: the published ones, cdmpi's own, and any more that `path` holds."""
    proved: Maxima = {}
    for level in (level for level in _levels(path) if level.attributes.get("complete")):
        config = json.loads(level.attributes["config"])
        function, bound = exact_runs.function_and_bound(config)
        if function and not (
            config["abundant"] or config.get("where") or results.is_by_score(level.attributes)
        ):
            proved[function, level.n] = _by_search(function, level.best, bound)
    stored = exact.read_index(path if path.is_dir() else path.parent).values()
    for value in [own.Known(one.function, one.n, one.size, one.bound) for one in stored] + own.values():
        # Every record is peak-pit, so it disproves a smaller f or h.
        is_disproved = value.function in ("f", "h") and value.size < own.records().get(value.n, 0)
        if value.function != own.RECORD and not is_disproved:
            proved[value.function, value.n] = _by_search(value.function, value.size, value.bound)
    cited = {("f", n): size for n, size in published.PAPER.items() if n <= published.PROVED_UP_TO}
    cited |= {("g", n): size for n, size in published.MAXIMUM_WIDTH.items()}
    return proved | {key: Maximum(size, "the results that the paper cites") for key, size in cited.items()}


def _largest_known(n: int) -> int | None:
    return max(
        filter(None, (t.get(n) for t in (published.PAPER, published.CLAIMED, own.records()))), default=None
    )


def attained(size: Size, proved: Maxima) -> tuple[str, int] | None:
    """Return the key of the proved maximum that a size equals, such as ("f", 9), or else None.

    A peak-pit domain is compared with h(n) only where f(n) is not known.
    """
    key = ("f" if ("f", size.n) in proved or not size.peak_pit else "h", size.n)
    return key if key in proved and proved[key].size == size.size else None


def status(size: Size, proved: Maxima) -> str:
    """Return a short verdict on a size, such as "maximum" or "below the largest known"."""
    if key := attained(size, proved):
        return "maximum" if key[0] == "f" else "peak-pit maximum"
    if maximum := proved.get(("f", size.n)):
        return "below the maximum" if size.size < maximum.size else "above the stated maximum"
    if (known := _largest_known(size.n)) is None:
        return "lower bound"
    if size.size < known:
        return "below the largest known"
    if size.source == FOUND:
        return "largest found"
    return "equals the largest known" if size.size == known else "above the largest known"


def proofs(sizes: list[Size], proved: Maxima) -> str:
    """Return a sentence for each proof behind the maxima that these sizes attain."""
    names: dict[str, list[str]] = {}
    for key in filter(None, (attained(size, proved) for size in sizes)):
        names.setdefault(proved[key].proof, []).append("{}({})".format(*key))
    return " ".join(f"{', '.join(values)}: proved by {proof}." for proof, values in names.items())
