"""Repeating or sampling one row of the table of exact values, and recording that in the row."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from cdmpi.recheck import sample, whole
from cdmpi.recheck.stored import StoredSearch
from cdmpi.records import exact, exact_fold, exact_runs
from cdmpi.second.workplace import Failure, Workplace

# Both programs and the comparison together take this many times as long as cdmpi alone (docs/performance.md).
TIMES_AS_LONG = 15


def core_minutes(value: exact.ExactValue) -> float:
    """Estimate the core-minutes that it takes to repeat a value's search with both programs."""
    return TIMES_AS_LONG * value.core_seconds / 60


def _any_domain(_line: bytes) -> bool:
    return True


def matched(records: Path, value: exact.ExactValue, run: Path) -> StoredSearch:
    """Open a finished run of cdmpi, and raise Failure unless it is the search in a value's row."""
    search = StoredSearch.open(run)
    found = exact_runs.value_of(list(search.files.values()), run)
    if found.search != value.search:
        raise Failure(f"{value.name}: {run} is not the table's search, but `{found.command}`")
    for fault in exact_fold.disagreements(found, search.last, value, records):
        raise Failure(f"{fault} with {run}")
    return search


def repeat(folder: Workplace, value: exact.ExactValue, search: StoredSearch) -> Iterator[str]:
    """Repeat a value's search with the second program. Raise Failure at the first difference."""
    for line in whole.repeat(folder, search, _any_domain):
        yield f"{value.name}: {line}"
    yield f"{value.name} = {value.size}"


def sampled(folder: Workplace, search: StoredSearch, minutes: float, seed: int) -> tuple[str, Iterator[str]]:
    """Sample a search on one core. Return a line for the column `sampled`, and the whole report."""
    folder.program("search")  # so that compiling takes none of the minutes
    findings = sample.take(folder, search, _any_domain, 60 * minutes, seed, share=(0, 1))
    line = f"{minutes:g} minutes with the seed {seed}: {sample.extent(search, findings)}."
    return line, sample.report(search, [findings])


def record(records: Path, value: exact.ExactValue, sample_line: str | None = None) -> None:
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
