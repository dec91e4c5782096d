"""Adding the result of a complete search to the table of exact values."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from ..errors import CdmpiError
from ..formats import read
from ..formats.forms import rules_text
from ..formats.text import write_bytes
from ..storage import chain, results
from . import exact, exact_checks, exact_runs
from .exact import ExactValue


def _disagreements_of_rows(value: ExactValue, held: ExactValue) -> Iterator[str]:
    if (held.size, held.extremal) != (value.size, value.extremal):
        yield f"has {held.extremal} of size {held.size}"
    own = {(count.n, count.least): count.classes for count in value.counts}
    for count in held.counts:
        is_comparable = count.least is not None or held.search == value.search
        if is_comparable and count.classes is not None and own.get(count[:2]) not in (None, count.classes):
            yield f"has {count}"


def _disagreements_of_files(
    value: ExactValue, last: results.Summary, held: ExactValue, folder: Path
) -> Iterator[str]:
    if (folder / held.file).exists():
        least = max(value.least_size, held.least_size)
        if exact_runs.classes_in(folder / held.file, least) != exact_runs.classes_in(last.path, least):
            yield f"has other domains in {held.file}"
    if held.search == value.search and (folder / held.ledger_file).exists():
        own = {link.n: link for link in chain.of(last)}
        for link in chain.of(results.summarise(folder / held.ledger_file)):
            if not link.is_same_level(own.get(link.n, link)):
                yield f"has another list for n={link.n} in {held.ledger_file}"


def disagreements(value: ExactValue, last: results.Summary, held: ExactValue, records: Path) -> Iterator[str]:
    """Yield each way in which a held row or its files contradict a search, whose last level is `last`."""
    clashes = (
        *_disagreements_of_rows(value, held),
        *_disagreements_of_files(value, last, held, records / exact.FOLDER),
    )
    yield from (f"{value.name}: {records} {clash}, which disagrees" for clash in clashes)


def _adds_to(held: ExactValue, value: ExactValue, brings_ledger: bool) -> bool:
    """Return whether a new row knows more than the held one, and also all that the held one knows."""
    if held.search != value.search:
        return value.least_size < held.least_size and not held.is_rechecked
    known, own = ({count for count in row.counts if count.classes is not None} for row in (held, value))
    return known < own or (known == own and brings_ledger)


def fold(run: Path, records: Path) -> tuple[ExactValue, ExactValue | None]:
    """Add the value that a complete search settles to the table. Return the row now, and the row before.

    A held row must agree with the search. It is replaced only by one that loses nothing of it.
    """
    levels, rows, folder = exact_runs.complete_levels(run), exact.read_index(records), records / exact.FOLDER
    value, last = exact_runs.value_of(levels, run), levels[-1]
    entries, held = list(read(last.path)), rows.get((value.function, value.n))
    found = [f"{value.name}: {fault}" for fault in exact_checks.row_faults(value)]
    found += exact_checks.file_faults(value, entries, [])
    found += disagreements(value, last, held, records) if held else ()
    if found:
        raise CdmpiError(f"{found[0]}. Nothing was changed.")

    ledger, has_ledger = folder / value.ledger_file, bool(chain.roots_of(last))
    is_same_search = held is not None and held.search == value.search
    brings_ledger = has_ledger and not (is_same_search and ledger.exists())
    restores_list = is_same_search and not (folder / value.file).exists()
    if held and not restores_list and not _adds_to(held, value, brings_ledger):
        return held, held
    for path in (folder / value.file, ledger):
        if not held and path.exists():
            cause = f"is not in {exact.INDEX}, and is in the way"
            raise CdmpiError(f"{path}: {cause}. Move it. Nothing was changed.")
    if ledger.exists() and not is_same_search and not has_ledger:
        raise CdmpiError(
            f"{value.name}: this search would replace the row, but has no ledger to take the place of"
            f" {ledger}. Run it with --store-to, or remove that file. Nothing was changed."
        )
    if held and is_same_search:
        value = replace(value, programs=held.programs, sampled=held.sampled)
    exact.check_rewritable(records)
    folder.mkdir(parents=True, exist_ok=True)
    listing = [(entry.n, entry.rows, entry.size or 0) for entry in entries]
    text = "".join(rules_text.write_all(listing, numbered=len(listing) > 1))
    write_bytes(folder / value.file, [text.encode()])
    if brings_ledger:
        write_bytes(ledger, [last.path.read_bytes()])
    exact.write_index(records, rows | {(value.function, value.n): value})
    return value, held
