"""The second program's search, level by level, and the comparison of two lists of domains.

A *line* stands for a domain. It has the domain's size, a space and its table, as domains.h describes.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import combinations, permutations, zip_longest
from pathlib import Path
from typing import NamedTuple

from .bounds import Level
from .claim import ALL_RULES
from .workplace import Command, Source, Workplace, digest, slices

FIRST_BASE = b"2 \n"  # both orders of two alternatives
# For each rule, the mask of the rankings that it allows. iNj says that a triple's i-th member is never j-th.
MASKS = {
    rule: sum(1 << at for at, own in enumerate(permutations("123")) if own[int(rule[2]) - 1] != rule[0])
    for rule in sorted(ALL_RULES)
}


def command(workplace: Workplace, task: str, level: Level) -> Command:
    """Return the command for one of the tasks that search.cpp lists."""
    return [workplace.program("search"), task, *level.settings]


def search(
    workplace: Workplace,
    levels: Sequence[Level],
    sieve: Callable[[Path], Path] | None = None,
    purpose: str = "",
) -> Iterator[tuple[Level, Path]]:
    """Run a search, and yield each level with its file. That has a sorted line for each class.

    A `sieve` turns a level's file into one with only some of the lines, which it names by their checksum.
    Each report of progress begins with `purpose`.
    """
    bases: list[Source] = [partial(bytes, FIRST_BASE)]
    below = ""
    for level in levels:
        name = f"n{level.n:02d}-{digest((level, below))}"
        path = workplace.in_parts(f"{purpose}n={level.n}", name, command(workplace, "extend", level), bases)
        path = sieve(path) if sieve else path
        yield level, path
        bases, below = slices(path), path.name


class Difference(NamedTuple):
    """A domain that shows two lists to differ."""

    fault: str  # of the list that is checked: it "lacks", "wrongly holds" or "repeats" the domain
    line: bytes


def first_difference(ours: Iterable[bytes], theirs: Iterable[bytes]) -> Difference | None:
    """Compare a list with ours. Both are sorted lines of forms."""
    previous = b""
    for own, other in zip_longest(ours, theirs, fillvalue=b"~"):
        if own < other:
            return Difference("lacks", own)
        if own > other:
            return Difference("repeats" if other == previous else "wrongly holds", other)
        previous = own
    return None


def size_of(line: bytes) -> int:
    """Return the number of orders of the domain on a line."""
    return int(line.partition(b" ")[0])


def as_rules(n: int, line: bytes) -> str:
    """Return the domain on a line as text that cdmpi reads: each triple, with the rules that it obeys."""
    rows = [f"# n: {n}", f"# size: {size_of(line)}"]
    for triple, entry in zip(combinations(range(1, n + 1), 3), line.split()[1], strict=True):
        obeyed = [rule for rule, mask in MASKS.items() if not (entry - ord("0")) & ~mask]
        rows.append(" ".join([*map(str, triple), *obeyed]))
    return "\n".join(rows) + "\n"


def exhibit(workplace: Workplace, n: int, line: bytes) -> str:
    """Write a domain to a file of its own, and return a phrase that names it."""
    path = workplace.path / f"difference-{digest(line)[:8]}.txt"
    path.write_text(as_rules(n, line))
    return f"the domain with n={n} and size {size_of(line)} that is now in {path}"
