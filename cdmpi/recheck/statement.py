"""The README of a bundle: the claim in words, the theorems that it rests on, and the search's command."""

import shlex
from collections.abc import Iterator, Mapping, Sequence
from math import ceil
from pathlib import Path
from string import Template

from .._version import __version__
from ..engine.runs import builds
from ..questions.sources import clauses_stated
from ..records.exact_runs import core_seconds
from ..second import tables
from ..second.bounds import plan_for
from ..second.claim import ALL_RULES, PEAK_PIT, Claim
from .stored import StoredSearch

_DEGREE = (
    "Join two orders of a domain if they differ by a swap of neighbours. In a Condorcet domain{wide} on n"
    " alternatives, this graph has a mean degree of at most a(n){values}."
)
_BOUNDS = {
    "shearer": "**Shearer's inequality.** Any M orders of n alternatives have a deletion that keeps at least"
    " M^((n - 2)/n) of them.",
    "gap": "**The gap inequality** of Moros and Riis (doi:10.5281/zenodo.23871004). A maximal Condorcet"
    " domain with M orders on n alternatives has a deletion that keeps at least M(n + 1)/3n of them.",
    "cliques": "**The clique bound.** Two pairs of alternatives *cross* if a domain ranks them in all four"
    " ways. Let N_k count the sets of k pairs that are each ranked both ways and all cross one another. A"
    " maximal peak-pit domain has N_0 + N_1 + ... orders, and N_k summed over its n deletions is"
    " (n - 2k) N_k. So some deletion has a large weighted sum of the N_k.",
}


def _by_windows(claim: Claim) -> str:
    """State the window bound, the width bound or the density bound, for the claim's class."""
    plan = plan_for(claim)
    used = sorted({window.n for window in plan.windows})
    values = ", ".join(f"a({n}) = {tables.mean_degree(plan.windows, n)}" for n in used)
    degree = _DEGREE.format(wide=" of maximum width" * plan.is_wide, values=values and f", where {values}")
    kept = "M(n - a(n))/n" if claim.rules <= PEAK_PIT else "M(2n + 1 - a(n))/4n"
    text = f"**The {claim.bound} bound.** {degree} So a domain of the kind claimed with M orders has a"
    text += f" deletion that keeps at least {kept} of them"
    text += ", which is at least 3M/8." if claim.bound == "density" else "."
    lemma = " The proof includes that of a lemma of Moros and Riis (doi:10.5281/zenodo.23871004)."
    return text + (lemma if claim.rules == ALL_RULES else "")


def _theorems(search: StoredSearch) -> Iterator[str]:
    claim = search.claim
    yield (
        "**Sen's theorem.** A domain is *Condorcet*, so that no majority of voters with orders from it has a"
        " cycle, just if each triple of alternatives obeys a never condition."
    )
    yield (
        "**Bases.** A *deletion* is what is left of a domain's orders when one alternative is removed. It"
        " lies in a maximal domain of the same kind, a *base*. So the search builds the domains on n"
        " alternatives from the bases on n - 1. See `docs/completeness.md`."
    )
    if claim.among:
        yield (
            f"**Narrowed rules.** Each of the domains obeys one of {', '.join(sorted(claim.rules))} on each"
            " triple, under some labelling. So it is maximal under those conditions too, and only they are"
            " tried. The bounds below are for that narrower kind. See `docs/completeness.md`."
        )
    for clause in search.declared:
        yield (
            f"**The author's declaration** that `{clause}` passes from a domain to its bases. The second"
            " program does not assume it, and so may take far longer."
        )
    if search.is_tilings:
        yield (
            "**Tilings.** cdmpi listed these domains as rhombus tilings (Danilov, Karzanov and Koshevoy,"
            " 2012), with no bound. The second program uses the next theorem instead."
        )
    page = "cliques" if claim.bound == "cliques" else "deletion-bounds"
    yield f"{_BOUNDS.get(claim.bound) or _by_windows(claim)} See `docs/{page}.md`."
    for row in sorted(plan_for(claim).top_counts):
        yield f"**A top count.** In a maximal peak-pit domain on {row.n} alternatives, {row}."


def command(search: StoredSearch, functions: Sequence[Path]) -> str:
    """Return a command that runs the search again, from within the bundle."""
    own = search.identity
    if maximise := own.get("maximise"):  # the identity is that of the last round, so its threshold must go
        key, floor = maximise
        clauses = [one for one in clauses_stated(own) if not one.startswith(f"{key}>=")]
        clauses += [f"{key}>={floor}"] if floor > 1 else []
        own = own | {"where": ",".join(clauses), "abundant": None, "maximum_width": None}
        own["min_size"] = 1 if key == "size" else own["min_size"]
    given = {
        "--n": own["n"],
        "--class": own["kind"],
        "--rules": ",".join(own.get("rules") or ()),
        "--min-size": own["min_size"] > 1 and own["min_size"],
        "--abundant": ",".join(map(str, own.get("abundant") or ())),
        "--where": own.get("where"),
        "--store-to": search.roots_n,
        "--maximise": maximise and maximise[0],
        "--bound": not search.is_tilings and search.claim.bound,
    }
    words = [str(word) for flag, value in given.items() if value for word in (flag, value)]
    words += ["--maximum-width"] if own.get("maximum_width") else []
    words += [word for path in functions for word in ("--define", f"functions/{path.name}")]
    return shlex.join(["cdmpi", "enumerate", *words, "--output", "run"])


def _findings(search: StoredSearch, sizes: Mapping[int, int]) -> str:
    if not sizes:
        return "It found none."
    rows = "".join(f"| {size} | {count} |\n" for size, count in sizes.items())
    return (
        f"Up to isomorphism, they are the {search.last.count} in `domains.txt`:\n\n"
        f"| orders | classes |\n| ---: | ---: |\n{rows}"
    ).rstrip()


def readme(search: StoredSearch, sizes: Mapping[int, int], functions: Sequence[Path]) -> str:
    """Return the text of a bundle's README. `sizes` gives the number of classes of each size."""
    made_by = builds.united(*(builds.in_attributes(level.attributes) for level in search.files.values()))
    untested = ", ".join(f"`{clause}`" for clause in search.claim.untested)
    caveat = (
        f"\nThe second program cannot test {untested}. It lists the domains that meet all the rest, and"
        " writes those that are not in `domains.txt` to `work/others.txt`, for you to test. The check"
        " then ends with status 3, which `make` reports as an error.\n"
    )
    return Template((Path(__file__).parent / "README.template").read_text(encoding="utf-8")).substitute(
        claim=search.result,
        scope=search.last.attributes["scope"],
        findings=_findings(search, sizes),
        theorems="\n".join(f"{number}. {text}" for number, text in enumerate(_theorems(search), 1)),
        version=__version__,
        command=command(search, functions),
        builds="\n".join(f"- {build}" for build in made_by),
        seconds=f"{ceil(sum(map(core_seconds, search.files.values()))):,}",
        caveat=caveat if untested else "",
    )
