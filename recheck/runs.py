"""Getting hold of cdmpi's side of an exact value, for the second program to compare with."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import cdmpi
from cdmpi.formats import read
from cdmpi.recheck.stored import StoredSearch, claim_of
from cdmpi.records import exact, exact_checks, exact_fold, exact_runs
from cdmpi.second.workplace import Failure, Workplace, digest
from cdmpi.storage import chain, results
from cdmpi.storage.folder import identity_in, survey

MOST_STORED = 2_000_000  # classes on one level, which cdmpi lists in some seconds


def _search(folder: Workplace, value: exact.ExactValue, up_to: int | None = None) -> Path:
    """Run or resume cdmpi's search for a value, or only its levels `up_to` some n. Return the folder."""
    output = folder.path / f"cdmpi-{Path(value.file).stem}-{digest(value.search, up_to)[:8]}"
    # The command is built afresh, because text from the table must not be run.
    _, *flags = exact.command_for(value.function, value.n, value.least_size, value.bound).split()
    flags += ["--split", str(up_to), "--shared-only"] if up_to else []
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    is_worth_sharing = folder.jobs > 1 and value.core_seconds > 10 and not up_to
    mpirun = shutil.which("mpirun", path=path) if is_worth_sharing else None
    command = [*([mpirun, "-n", str(folder.jobs)] if mpirun else []), sys.executable, "-m", "cdmpi", *flags]
    if subprocess.run([*command, "--force", "--output", output], stdout=subprocess.DEVNULL).returncode:
        raise Failure(f"{value.name}: cdmpi's own search did not finish")
    return output


def _matched(records: Path, value: exact.ExactValue, run: Path) -> StoredSearch:
    """Open a finished run of cdmpi, and raise Failure unless it is the search in a value's row."""
    search = StoredSearch.open(run)
    found = exact_runs.value_of(list(search.files.values()), run)
    if found.search != value.search:
        raise Failure(f"{value.name}: {run} is not the table's search, but `{found.command}`")
    for fault in exact_fold.disagreements(found, search.last, value, records):
        raise Failure(f"{fault} with {run}")
    return search


def _with_roots(folder: Workplace, value: exact.ExactValue, ledger: Path) -> StoredSearch:
    """Return the search whose last file is kept, with the levels up to its roots made anew."""
    last = results.summarise(ledger)
    output = _search(folder, value, chain.roots_of(last))
    lower = list(survey(output).levels.values())
    for link, kept in zip(chain.of(lower[-1]), chain.of(last), strict=False):
        if not link.is_same_level(kept):
            raise Failure(f"{ledger}: was not built from the level n={link.n} that cdmpi finds now")
    return StoredSearch.of(output, [*lower, last])


def _both_ends(folder: Workplace, value: exact.ExactValue, listing: Path) -> StoredSearch:
    """Return a search's short lower levels and its listed domains. Descents need nothing between those."""
    short = [count.n for count in value.counts[:-1] if (count.classes or MOST_STORED) < MOST_STORED]
    if 3 not in short:
        raise cdmpi.InputError(f"{value.name}: its search has no bases to sample")
    up_to = next(n for n in short if n + 1 not in short)
    output = _search(folder, value, up_to)
    files = survey(output).levels
    links = {link.n: link for link in chain.of(files[up_to])}
    for count in value.counts:
        if count.n in links and links[count.n].classes != count.classes:
            raise Failure(f"{value.name}: the table says {count}, but cdmpi finds {links[count.n].classes}")
    identity = identity_in(files[up_to])
    cdmpi.save(cdmpi.load(listing), listed := output / "listed.h5")
    files[value.n] = results.summarise(listed)
    return StoredSearch(output, identity, claim_of(identity), files, links, roots_n=None)


def search_of(
    folder: Workplace, records: Path, value: exact.ExactValue, run: Path | None, is_sample: bool
) -> StoredSearch:
    """Check a value's row against its files, and return its search: a given `run`, or the cheapest to get."""
    files = records / exact.FOLDER
    listing, ledger = files / value.file, files / value.ledger_file
    faults = [*exact_checks.row_faults(value), *exact_checks.file_faults(value, read(listing), [])]
    for fault in faults or (exact_runs.ledger_faults(value, files) if ledger.exists() else ()):
        raise Failure(fault)
    if run:
        return _matched(records, value, run)
    if ledger.exists():
        return _with_roots(folder, value, ledger)
    if is_sample:
        return _both_ends(folder, value, listing)
    return _matched(records, value, _search(folder, value))
