"""Repeating a whole search with the second program, and comparing each level with what the run recorded."""

import secrets
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from ..second import levels
from ..second.bounds import Level, answers_for, plan_for
from ..second.words import counted
from ..second.workplace import Failure, Source, Workplace, drafting, slices
from . import first, stored
from .children import BothPrograms
from .stored import StoredSearch


def _compare_with_file(workplace: Workplace, run: StoredSearch, level: Level, ours: Iterator[bytes]) -> None:
    file = run.files[level.n]
    name = f"n{level.n:02d}-of-cdmpi-{workplace.checksum(file.path)[:16]}"
    command = levels.command(workplace, "forms", level)
    with stored.naming(file.path):
        forms = workplace.in_parts(f"reading {file.path}", name, command, stored.slices(file), unique=False)
    theirs = workplace.lines(forms)
    if run.links[level.n].min_size < level.min_size:  # it has more bases than the bound needs
        theirs = (line for line in theirs if levels.size_of(line) >= level.min_size)
    if found := levels.first_difference(ours, theirs):
        raise Failure(f"{file.path} {found.fault} {levels.exhibit(workplace, level.n, found.line)}")


def _sum_of_ids(n: int, source: Source) -> bytes:
    return b"%d\n" % sum(first.ids(n, source().splitlines()))


def _id_sum(workplace: Workplace, n: int, path: Path) -> int:
    """Return the sum of cdmpi's ids of the domains in a file of lines, as a chain records it."""
    sources = [partial(_sum_of_ids, n, source) for source in slices(path)]
    sums = workplace.in_parts(f"ids of n={n}", f"{path.stem}-ids", ["cat"], sources, unique=False)
    return sum(map(int, workplace.lines(sums))) % (1 << 64)


def _compare_with_chain(
    workplace: Workplace, run: StoredSearch, level: Level, path: Path, below: Path | None
) -> None:
    """Compare a level that the run only counted. `path` and `below` are ours of it and of its bases."""
    link, count = run.links[level.n], workplace.count_lines(path)
    if count == link.classes and link.id_sum in (None, _id_sum(workplace, level.n, path)):
        return
    fault = f"{run.folder}: for n={level.n}, the run counted {link.classes} classes"
    fault += " with a wrong sum of ids" if count == link.classes else f", but there are {count}"
    try:  # the run has no list in which to look for the domain, so cdmpi must find its list again
        for source in slices(below) if below else ():
            BothPrograms(workplace, run.claim).children(level, source().splitlines(keepends=True))
    except Failure as cause:
        raise Failure(f"{fault}: {cause}") from None
    raise Failure(f"{fault}. cdmpi as installed here finds the right list, so run the search again")


def _sieved(workplace: Workplace, passes: first.Test, path: Path) -> Path:
    """Return a file with those lines of a level that pass. Its name tells it from what other tests leave."""
    own = path.with_suffix(f".{secrets.token_hex(4)}")  # another run may share the folder
    with drafting(own) as draft, draft.open("wb") as file:
        file.writelines(line for line in workplace.lines(path) if passes(line))
    return own.replace(path.with_name(f"{path.stem}-{workplace.checksum(own)[:16]}.txt"))


def _check_maximum(workplace: Workplace, run: StoredSearch) -> None:
    """Fail if the last level, which has all that reach the claimed maximum, has any that exceed it."""
    both, last = BothPrograms(workplace, run.claim), run.last
    for source in stored.slices(last):
        for line in both.ask("unwanted", answers_for(run.claim), [source()]):
            raise Failure(f"{last.path} wrongly holds {levels.exhibit(workplace, last.n, line)}")


def repeat(workplace: Workplace, run: StoredSearch, passes: first.Test) -> Iterator[str]:
    """Repeat a search, and yield a line for each level. Raise Failure at the first difference.

    `passes` tests a domain for the clauses that the second program leaves out.
    """
    below, sieve = None, partial(_sieved, workplace, passes) if run.declared else None
    if run.claim.maximum:
        _check_maximum(workplace, run)
    for level, path in levels.search(workplace, plan_for(run.claim).levels, sieve):
        n, lines = level.n, workplace.lines(path)
        if n in run.files:
            _compare_with_file(workplace, run, level, filter(passes, lines) if n == run.claim.n else lines)
            count = run.files[n].count if n == run.claim.n else workplace.count_lines(path)
            yield f"n={n}: both programs find the same {counted(count, 'class')}"
        elif n in run.links and run.links[n].min_size == level.min_size:
            _compare_with_chain(workplace, run, level, path, below)
            count = run.links[n].classes
            yield f"n={n}: both programs count {counted(count, 'class')}, with the same sum of ids"
        else:
            count = workplace.count_lines(path)
            yield f"n={n}: {counted(count, 'class')}; the run has no count to compare with"
        below = path
