"""The tasks that check a bundle. Each says what it has shown, or raises Failure at any difference."""

from collections import Counter
from functools import partial
from pathlib import Path

from . import certificates, levels
from .bounds import Plan, answers_for, plan_for
from .bundle import CLAIM, DOMAINS, Stated, check_sums, read_claim, read_domains
from .claim import Claim
from .words import counted
from .workplace import Failure, Workplace, digest, drafting, slices

TASKS = ("check", "domains", "certificates")
IN_PART = 3  # the exit status if all that can be tested here is right, but a clause cannot be

say = partial(print, flush=True)


def _check_domains(workplace: Workplace, stated: Stated) -> Path:
    """Check the listed domains and their sizes, and return the file of their forms, which all differ."""
    last, name = answers_for(stated.claim), f"listed-{workplace.checksum(DOMAINS)[:16]}"
    with drafting(path := workplace.current / f"{name}.txt") as draft, draft.open("wb") as file:
        file.writelines(read_domains(last.n))

    def output_of(task: str) -> Path:
        command = levels.command(workplace, task, last)
        return workplace.in_parts(task, f"{name}-{task}-{digest(last)}", command, slices(path), unique=False)

    exhibit, sizes, previous = partial(levels.exhibit, workplace, last.n), Counter[str](), b""
    for line in workplace.lines(output_of("unwanted")):
        raise Failure(f"{DOMAINS} wrongly holds {exhibit(line)}")
    for line in workplace.lines(forms := output_of("forms")):
        if line == previous:
            raise Failure(f"{DOMAINS} repeats {exhibit(line)}")
        sizes[str(levels.size_of(line))] += 1
        previous = line
    if sizes != Counter(stated.sizes):
        raise Failure(f"{DOMAINS} does not have the sizes that {CLAIM} states")
    return forms


def _search(workplace: Workplace, plan: Plan, counts: list[list[int]]) -> Path:
    """Repeat the search, compare its levels with cdmpi's counts, and return the file of the last."""
    for n, least, _ in counts:  # cdmpi may have kept more bases than the bound needs
        if not any((n, least) == (level.n, level.min_size) for level in plan.levels):
            say(f"Not compared: cdmpi's count for n={n} from size {least}. This search has no such level.")
    for level, path in levels.search(workplace, plan.levels):
        count = workplace.count_lines(path)
        stated = {classes for n, least, classes in counts if (n, least) == (level.n, level.min_size)}
        for other in stated - {count}:
            raise Failure(
                f"cdmpi counted {counted(other, 'class')} for n={level.n}, but the count is {count}"
            )
        say(f"n={level.n}: {counted(count, 'class')}" + (", as cdmpi counted" if stated else ""))
    return path


def _set_aside_others(workplace: Workplace, claim: Claim, found: set[bytes], listed: set[bytes]) -> str:
    """Write out the domains that the clauses which cannot be tested here must rule out, and say so."""
    for line in listed - found:
        raise Failure(f"{DOMAINS} wrongly holds {levels.exhibit(workplace, claim.n, line)}")
    others, path = sorted(found - listed), workplace.path / "others.txt"
    texts = (f"# domain {at}\n{levels.as_rules(claim.n, line)}" for at, line in enumerate(others, 1))
    path.write_text("".join(texts))
    return (
        f"Shown: each domain that meets the rest of the claim is in {DOMAINS} or in {path}, which has"
        f" {counted(len(others), 'domain')}. So the claim is true if each domain in {DOMAINS} meets all that"
        f" was not checked, and none in {path} does."
    )


def _verdict(workplace: Workplace, stated: Stated, level: Path, forms: Path) -> str:
    """Compare the last level of the search with the forms of the listed domains, and say what that shows."""
    claim, found, listed = stated.claim, workplace.lines(level), workplace.lines(forms)
    if claim.untested:
        return _set_aside_others(workplace, claim, set(found), set(listed))
    if differs := levels.first_difference(found, listed):
        raise Failure(f"{DOMAINS} {differs.fault} {levels.exhibit(workplace, claim.n, differs.line)}")
    return f"Confirmed: {stated.sentence}"


def do(workplace: Workplace, task: str) -> int:
    """Do one of the tasks, and return its exit status."""
    say(f"All {check_sums(workplace)} files have their checksums.")
    stated = read_claim()
    say(f"The claim in {CLAIM}: {stated.sentence}")
    plan, untested = plan_for(stated.claim), ""
    if task != "certificates":
        forms, untested = _check_domains(workplace, stated), ", ".join(map(str, stated.claim.untested))
        kind = "of the kind claimed" + (f", except perhaps for {untested}" if untested else "")
        count = counted(sum(stated.sizes.values()), "domain")
        say(f"{DOMAINS} has {count}. No two are isomorphic, and each has its stated size and is {kind}.")
    if task != "domains":
        for line in certificates.prove(workplace, plan):
            say(line)
    verdict = "Not shown: that the list is complete. For that, `make check` repeats the search."
    if task == "check":
        verdict = _verdict(workplace, stated, _search(workplace, plan, stated.lower_levels), forms)
    if untested:
        say(f"NOT CHECKED: {untested}, which this program cannot test. So it does not confirm the claim.")
    if workplace.has_reused:  # checksums guard against accidents, but not against whoever supplied the folder
        verdict += (
            f"\nThis verdict trusts work that another run left in {workplace.path}."
            " If that run was not yours, delete that folder to start afresh."
        )
    say(verdict)
    return IN_PART if untested else 0
