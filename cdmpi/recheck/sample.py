"""Checking a sample of a search for some minutes, and saying what that does and does not show."""

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import astuple, dataclass, field
from math import ceil, floor, log10

import numpy as np

from ..display.tables import Table
from ..errors import InputError
from ..second.workplace import OutOfTime, Workplace
from . import first
from .children import BothPrograms
from .descents import Covered, Descents
from .ranges import Ranges
from .stored import StoredSearch

DOUBT = 0.05  # one minus the confidence


@dataclass
class Findings:
    """What one rank has compared, with no difference."""

    covered: dict[int, Covered]
    answers: int = 0
    ranges: list[int] = field(default_factory=list)


def _ranges_of(search: StoredSearch) -> Ranges | None:
    return Ranges(search, search.roots_n) if search.roots_n in search.files else None


def take(
    workplace: Workplace,
    search: StoredSearch,
    passes: first.Test,
    seconds: float,
    seed: int,
    share: tuple[int, int],
) -> Findings:
    """Check a sample, and raise Failure at a difference. `share` is this rank and the number of ranks."""
    if search.is_tilings:
        raise InputError(f"{search.folder}: a search for tilings has no bases to sample; drop --minutes")
    (rank, ranks), started, ranges = share, time.monotonic(), _ranges_of(search)
    both = BothPrograms(workplace, search.claim, started + seconds)
    descents = Descents(both, search, seed, rank, ranks)
    findings = Findings(descents.covered, 0 if rank else descents.check_answers())
    with suppress(OutOfTime):
        if ranges:
            ranges.check_totals()
            descents.run_until(started + seconds / 2)
            numbers = np.random.default_rng(seed).permutation(ranges.numbers)[rank::ranks].tolist()
            for number in ranges.repeat(both, numbers, passes):
                findings.ranges.append(number)
        descents.run_until(started + seconds)
    descents.look_up(passes)
    return findings


def most_faulty(sampled: int, among: int) -> str:
    """Return the share that may be faulty, rounded up, if a uniform sample shows no fault."""
    if sampled == among:
        return "none"
    if not sampled:
        return "unknown"
    percent = 100 * (1 - DOUBT ** (1 / sampled))
    places = max(0, 1 - floor(log10(percent)))
    return f"under {ceil(percent * 10**places) / 10**places:.{places}f}%"


def _of_descents(search: StoredSearch, findings: list[Findings]) -> Iterator[str]:
    rows = []
    for n in range(4, search.claim.n + 1):
        own = Covered(*map(sum, zip(*(astuple(one.covered[n]) for one in findings), strict=True)))
        below = search.links.get(n - 1)
        faulty = most_faulty(own.drawn, below.classes) if below else "unknown"
        rows.append((n, below.classes if below else "unknown", *astuple(own), faulty))
    yield "Descents: both programs extended these bases on n - 1 alternatives, and found the same children."
    yield Table(("n", "bases", "drawn", "reached", "children", "looked up", "faulty bases"), rows).render()
    yield (
        "The drawn bases are a uniform sample of a stored level. With 95% confidence, the last column bounds"
        " the share of that level on which cdmpi, as installed here, goes wrong. The reached bases favour"
        " large domains and the ancestors of the result. Children that were looked up are in the run's files."
    )


def _of_ranges(search: StoredSearch, findings: list[Findings]) -> str:
    if (ranges := _ranges_of(search)) is None:
        lack = "has no ledger" if search.roots_n is None else f"has lost its roots, on level {search.roots_n}"
        return f"Ranges: none were repeated, since the run {lack}."
    done, count = [number for one in findings for number in one.ranges], len(ranges.numbers)
    if count and not done:
        return "Ranges: none was finished in the time, so nothing is shown about the counts in the ledger."
    text = (
        f"Ranges: {len(done)} of the ledger's {count} were repeated, with {ranges.share_of_nodes(done):.2%}"
        " of its nodes. Each has the classes and the sum of ids that the run recorded, on every level."
    )
    bound = f" With 95% confidence, {most_faulty(len(done), count)} of the ranges are wrong."
    return text + (bound if len(done) < count else "")


def extent(search: StoredSearch, findings: Findings) -> str:
    """Say in one line how much a sample has covered, as the table of exact values records it."""
    bases = (f"{own.drawn} and {own.reached} for n={n}" for n, own in findings.covered.items() if n > 3)
    text = f"bases drawn and reached: {', '.join(bases)}"
    if ranges := _ranges_of(search):
        share = ranges.share_of_nodes(findings.ranges)
        text += f"; {len(findings.ranges)} of {len(ranges.numbers)} ranges, with {share:.2%} of the nodes"
    return text


def report(search: StoredSearch, findings: list[Findings]) -> Iterator[str]:
    """Yield the paragraphs that say what the ranks have compared, and what that rules out."""
    yield from _of_descents(search, findings)
    yield _of_ranges(search, findings)
    yield f"Result: {findings[0].answers} of its {search.last.count} domains were tested, and are as claimed."
    yield (
        "No difference was found. This is a sample, and no repeat of the search: it does not rule out a fault"
        " on a few bases, and one such base could hide a domain. Nor does it prove the bound's certificates;"
        " --certificates does that."
    )
