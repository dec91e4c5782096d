"""Making a folder that holds the search of one exact value, for the second program to compare with."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import cdmpi
from cdmpi.recheck.stored import StoredSearch, claim_of
from cdmpi.records import exact
from cdmpi.second.workplace import Failure, Workplace
from cdmpi.storage import chain, results
from cdmpi.storage.folder import survey

MOST_STORED = 2_000_000  # classes on one level, which cdmpi lists in some seconds


def _search(folder: Workplace, value: exact.ExactValue, name: str, up_to: int | None = None) -> Path:
    """Run or resume cdmpi's search for a value, or only its levels `up_to` some n. Return the folder."""
    output = folder.path / f"{name}-{Path(value.file).stem}"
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


def has_ledger(records: Path, value: exact.ExactValue) -> bool:
    """Return whether a records folder keeps the last file of a value's search."""
    return (records / exact.FOLDER / value.ledger_file).exists()


def whole(folder: Workplace, records: Path, value: exact.ExactValue) -> Path:
    """Return the folder of a value's finished search. If its ledger is kept, only the roots are made anew."""
    if not has_ledger(records, value):
        return _search(folder, value, "cdmpi")
    kept = results.summarise(records / exact.FOLDER / value.ledger_file)
    last = results.level_path(folder.path / f"ledger-{Path(value.file).stem}", value.n)
    last.unlink(missing_ok=True)  # a copy of an earlier ledger
    output = _search(folder, value, "ledger", chain.roots_of(kept))
    shutil.copyfile(kept.path, last)
    return output


def both_ends(folder: Workplace, records: Path, value: exact.ExactValue) -> StoredSearch:
    """Return a search's short lower levels and its listed domains. Descents need nothing between those."""
    short = [count.n for count in value.counts[:-1] if (count.classes or MOST_STORED) < MOST_STORED]
    if 3 not in short:
        raise Failure(f"{value.name}: its search has no bases to sample")
    up_to = next(n for n in short if n + 1 not in short)
    output = _search(folder, value, "lower", up_to)
    files = survey(output).levels
    links = {link.n: link for link in chain.of(files[up_to])}
    for count in value.counts:
        if count.n in links and links[count.n].classes != count.classes:
            raise Failure(f"{value.name}: the table says {count}, but cdmpi finds {links[count.n].classes}")
    identity = json.loads(files[up_to].attributes["state"])["identity"]
    cdmpi.save(cdmpi.load(records / exact.FOLDER / value.file), listed := output / "listed.h5")
    files[value.n] = results.summarise(listed)
    return StoredSearch(output, identity, claim_of(identity), files, links, roots_n=None)
