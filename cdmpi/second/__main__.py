"""Checking a bundle: python3 -m second TASK, in the bundle's folder. The Makefile there gives the tasks."""

import os
import sys
from argparse import ArgumentParser
from collections import Counter
from collections.abc import Generator, Iterator
from functools import partial
from pathlib import Path

from . import certificates, levels
from .bounds import Level, Plan, answers_for, plan_for
from .bundle import CLAIM, DOMAINS, check_sums, read_claim, read_domains
from .claim import Claim
from .words import counted
from .workplace import Failure, Workplace, digest, drafting, slices


def _listed(workplace: Workplace, last: Level, task: str) -> Path:
    """Run a task of search.cpp on the domains of domains.txt, and return the file of its sorted output."""
    name = f"listed-{workplace.checksum(DOMAINS)[:16]}"
    if not (path := workplace.current / f"{name}.txt").exists():
        with drafting(path) as draft, draft.open("wb") as file:
            file.writelines(read_domains(last.n))
    command = levels.command(workplace, task, last)
    return workplace.in_parts(task, f"{name}-{task}-{digest(last)}", command, slices(path), unique=False)


def _domains(workplace: Workplace, last: Level, stated: dict[str, int]) -> Iterator[str]:
    """Check that the listed domains are all different and of the kind claimed, and have the stated sizes."""
    exhibit, sizes, previous = partial(levels.exhibit, workplace, last.n), Counter[str](), b""
    for line in workplace.lines(_listed(workplace, last, "unwanted")):
        raise Failure(f"{DOMAINS} wrongly holds {exhibit(line)}")
    for line in workplace.lines(_listed(workplace, last, "forms")):
        if line == previous:
            raise Failure(f"{DOMAINS} repeats {exhibit(line)}")
        sizes[str(levels.size_of(line))] += 1
        previous = line
    if sizes != Counter(stated):
        raise Failure(f"{DOMAINS} does not have the sizes that {CLAIM} states")
    yield f"{DOMAINS} has {sizes.total()} domains of the kind claimed, and no two are isomorphic."


def _set_aside_others(workplace: Workplace, claim: Claim, found: set[bytes], listed: set[bytes]) -> str:
    """Write out the domains that the clauses which cannot be tested here must rule out, and say so."""
    for line in listed - found:
        raise Failure(f"{DOMAINS} wrongly holds {levels.exhibit(workplace, claim.n, line)}")
    others, path = sorted(found - listed), workplace.path / "others.txt"
    texts = (f"# domain {at}\n{levels.as_rules(claim.n, line)}" for at, line in enumerate(others, 1))
    path.write_text("".join(texts))
    return (
        f"NOT CHECKED: {','.join(map(str, claim.untested))}. The claim is true if each domain in {DOMAINS}"
        f" meets that, and none of the {len(others)} in {path} does."
    )


def _search(workplace: Workplace, plan: Plan, counts: list[list[int]]) -> Generator[str, None, Path]:
    """Repeat the search, compare its levels with cdmpi's counts, and return the file of the last."""
    for n, least, _ in counts:  # cdmpi may have kept more bases than the bound needs
        if not any((n, least) == (level.n, level.min_size) for level in plan.levels):
            yield f"Not compared: cdmpi's count for n={n} from size {least}. This search has no such level."
    for level, path in levels.search(workplace, plan.levels):
        count = workplace.count_lines(path)
        stated = {classes for n, least, classes in counts if (n, least) == (level.n, level.min_size)}
        for other in stated - {count}:
            raise Failure(
                f"cdmpi counted {counted(other, 'class')} for n={level.n}, but the count is {count}"
            )
        yield f"n={level.n}: {counted(count, 'class')}" + (", as cdmpi counted" if stated else "")
    return path


def _check(workplace: Workplace, task: str) -> Iterator[str]:
    yield f"All {check_sums(workplace)} files have their checksums."
    stated = read_claim()
    claim, plan = stated.claim, plan_for(stated.claim)
    yield f"The claim in {CLAIM}: {stated.sentence}"
    if task != "certificates":
        yield from _domains(workplace, answers_for(claim), stated.sizes)
    if task != "domains":
        yield from certificates.prove(workplace, plan)
    if task == "check":
        path = yield from _search(workplace, plan, stated.lower_levels)
        found, listed = (
            workplace.lines(path),
            workplace.lines(_listed(workplace, answers_for(claim), "forms")),
        )
        if claim.untested:
            yield _set_aside_others(workplace, claim, set(found), set(listed))
        elif differs := levels.first_difference(found, listed):
            raise Failure(f"{DOMAINS} {differs.fault} {levels.exhibit(workplace, claim.n, differs.line)}")
        else:
            yield f"Confirmed: {stated.sentence}"


def main() -> int:
    """Run the command line, and return its exit status."""
    parser = ArgumentParser("python3 -m second")
    parser.add_argument("task", choices=("check", "domains", "certificates"))
    parser.add_argument("--work", type=Path, default=Path("work"), help="default: work")
    parser.add_argument("--jobs", type=int, default=0, help="default: one for each core")
    arguments = parser.parse_args()
    workplace = Workplace(arguments.work, arguments.jobs if arguments.jobs > 0 else os.cpu_count() or 1)
    try:
        for line in _check(workplace, arguments.task):
            print(line, flush=True)
    except KeyboardInterrupt:
        print("Stopped. The same command goes on from the parts that are done.", file=sys.stderr)
        return 75
    except (Failure, OSError) as error:
        print(f"FAILED: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
