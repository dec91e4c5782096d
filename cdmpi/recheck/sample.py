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
    drawn_ranges: list[int] = field(default_factory=list)
    highest_ranges: list[int] = field(default_factory=list)

    @property
    def ranges(self) -> set[int]:
        return {*self.drawn_ranges, *self.highest_ranges}


def _ranges_of(search: StoredSearch) -> Ranges | None:
    return Ranges(search, search.roots_n) if search.roots_n in search.files else None


def _in_turns(strands: dict[Iterator[None], float], deadline: float) -> None:
    """Advance some generators until all end or time is up. Each gets time in proportion to its weight."""
    spent = dict.fromkeys(strands, 0.0)
    while spent and (started := time.monotonic()) < deadline:
        strand = min(spent, key=spent.__getitem__)
        try:
            next(strand)
            spent[strand] += (time.monotonic() - started) / strands[strand]
        except StopIteration:
            del spent[strand]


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
    findings = Findings(descents.covered, 0 if rank else descents.check_answers(passes))
    strands = {descents.steps(seconds / 2): 2.0}
    if ranges:
        ranges.check_totals()
        drawn = np.random.default_rng(seed).permutation(ranges.numbers).tolist()
        strands[ranges.steps(both, drawn[rank::ranks], passes, findings.drawn_ranges)] = 1
        strands[ranges.steps(both, ranges.highest[rank::ranks], passes, findings.highest_ranges)] = 1
    with suppress(OutOfTime):
        _in_turns(strands, both.deadline)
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
    yield Table(("n", "all bases", "drawn", "reached", "children", "looked up", "faulty"), rows).render()
    yield (
        "Bases are drawn uniformly, if the run stores their level. With 95% confidence, the last column then"
        " bounds the share of all bases on which cdmpi, as installed here, goes wrong. The reached bases"
        " favour large domains and the ancestors of the result. Children that were looked up are in the run's"
        " files."
        + (" Each rank counts for itself, so a domain may be counted twice." if len(findings) > 1 else "")
    )


def _of_ranges(search: StoredSearch, findings: list[Findings]) -> str:
    if (ranges := _ranges_of(search)) is None:
        lack = "has no ledger" if search.roots_n is None else f"has lost its roots, on level {search.roots_n}"
        return f"Ranges: none were repeated, since the run {lack}."
    done, count = sorted({number for one in findings for number in one.ranges}), len(ranges.numbers)
    if count and not done:
        return "Ranges: none was finished in the time, so nothing is shown about the counts in the ledger."
    text = (
        f"Ranges: {len(done)} of the ledger's {count} were repeated, with {ranges.share_of_nodes(done):.2%}"
        " of its nodes. Each has the classes and the sum of ids that the run recorded, on every level."
    )
    if len(done) == count:
        return text
    highest, drawn = set(ranges.highest), sum(len(one.drawn_ranges) for one in findings)
    text += f" They include {len(highest & set(done))} of the {len(highest)} that lead highest."
    if drawn:
        text += (
            f" {drawn} were drawn uniformly, so with 95% confidence {most_faulty(drawn, count)} are wrong."
        )
    return text


def extent(search: StoredSearch, findings: Findings) -> str:
    """Say in one line how much a sample has covered, as the table of exact values records it."""
    bases = (f"{own.drawn} and {own.reached} for n={n}" for n, own in findings.covered.items() if n > 3)
    text = f"bases drawn and reached: {', '.join(bases)}"
    if ranges := _ranges_of(search):
        share = ranges.share_of_nodes(sorted(findings.ranges))
        text += f"; {len(findings.ranges)} of {len(ranges.numbers)} ranges, with {share:.2%} of the nodes"
    return text


def report(search: StoredSearch, findings: list[Findings]) -> Iterator[str]:
    """Yield the paragraphs that say what the ranks have compared, and what that rules out."""
    yield from _of_descents(search, findings)
    yield _of_ranges(search, findings)
    if search.last.count:
        yield f"Result: {findings[0].answers} of {search.last.count} listed were tested, and are as claimed."
    yield from search.caveats
    yield (
        "No difference was found. This is a sample, and no repeat of the search: a fault on one base that was"
        " not compared could hide a domain, and so could a fault in the rule of first bases, which both"
        " programs follow here. Nor does it prove the bound's certificates; `cdmpi recheck --certificates`"
        " does that."
    )
