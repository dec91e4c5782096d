"""Repeating or sampling one row of the table of exact values, and recording that in the row."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from cdmpi.recheck import sample, whole
from cdmpi.recheck.stored import StoredSearch
from cdmpi.records import exact
from cdmpi.second import certificates
from cdmpi.second.bounds import plan_for
from cdmpi.second.workplace import Failure, Workplace

# A repeat takes about so many times as long as cdmpi. By the clique bound, 37 to 77 were measured.
TIMES_AS_LONG_BY_SIZE, TIMES_AS_LONG_BY_SCORE = 15, 60


def core_minutes(value: exact.ExactValue) -> float:
    """Estimate the core-minutes that it takes to repeat a value's search with the second program."""
    times = TIMES_AS_LONG_BY_SCORE if value.bound == "cliques" else TIMES_AS_LONG_BY_SIZE
    return times * value.core_seconds / 60


def _any_domain(_line: bytes) -> bool:
    return True


def repeat(folder: Workplace, value: exact.ExactValue, search: StoredSearch) -> Iterator[str]:
    """Repeat a value's search with the second program, and prove its certificates, or raise Failure."""
    for line in whole.repeat(folder, search, _any_domain):
        yield f"{value.name}: {line}"
    yield from certificates.prove(folder, plan_for(search.claim))
    yield f"{value.name} = {value.size}"


def sampled(folder: Workplace, search: StoredSearch, minutes: float, seed: int) -> tuple[str, Iterator[str]]:
    """Sample a search on one core. Return a line for the column `sampled`, and the whole report."""
    folder.program("search")  # so that compiling takes none of the minutes
    findings = sample.take(folder, search, _any_domain, 60 * minutes, seed, share=(0, 1))
    line = f"{minutes:g} minutes with the seed {seed}: {sample.extent(search, findings)}."
    return line, sample.report(search, [findings])


def record(records: Path, value: exact.ExactValue, sample_line: str | None = None) -> str:
    """Note in a value's row that both programs have completed its search, or else what a sample covered."""
    rows = exact.read_index(records)  # anew, since another check may have ended meanwhile
    held = rows.get((value.function, value.n))
    if held is None or held.search != value.search:
        raise Failure(f"{value.name}: its row has changed since the check began")
    if sample_line:
        held = replace(held, sampled=f"{held.sampled} {sample_line}".strip())
    else:
        held = replace(held, programs=f"{exact.FIRST_PROGRAM} {exact.SECOND_PROGRAM}")
    exact.write_index(records, rows | {(value.function, value.n): held})
    return f"Recorded in the column `{'sampled' if sample_line else 'programs'}` of {records / exact.FOLDER}."
