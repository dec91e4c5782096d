import json
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..analysis import analyse
from ..errors import InputError
from ..formats import files_in, is_result
from ..formats.loading import largest_by_n
from ..report.published import PAPER
from ..storage import folder
from . import flags, selection

_PLAIN = {
    "full": "full",
    "maximal": "maximal",
    "peak_pit": "peak-pit",
    "ample": "ample",
    "copious": "copious",
    "maximum_width": "maximum width",
    "core": "core size",
    "first": "can be first",
    "last": "can be last",
    "self_dual": "self-dual",
    "connected": "connected",
    "diameter": "diameter",
    "min_2n": "least 2N1+2N3",
}


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("path", type=Path, help="a domain file, a run or a records folder")
    parser.add_argument("--json", action="store_true", help="print a list with one object per domain")
    parser.add_argument("--abundance", type=flags.positive, default=5, metavar="K", help="up to this k (5)")
    parser.add_argument("--poset", action="store_true", help="list the record-sized subsets and their covers")
    parser.add_argument(
        "--records",
        type=Path,
        metavar="DIR",
        help="take record sizes from this folder (default: a result file's own run, then the paper)",
    )
    selection.add_flags(parser)


def _records(files: list[Path], given: Path | None) -> dict[int, int]:
    """For the files of one folder, or for one file."""
    if given:
        return {n: domain.size for n, domain in largest_by_n(given).items()}
    if not any(map(is_result, files)):
        return PAPER
    levels = folder.survey(files[0].parent).levels.values()
    return PAPER | {
        level.n: level.best for level in levels if level.best and not level.attributes.get("complete")
    }


def _lines(facts: dict[str, Any]) -> Iterator[tuple[str, str]]:
    def shown(key: str, value: Any) -> str:
        if key in facts["not_computed"]:
            return f"not computed: {facts['not_computed'][key]}"
        return (
            "does not apply"
            if value is None
            else ("no", "yes")[value]
            if isinstance(value, bool)
            else str(value)
        )

    yield "Condorcet", shown("condorcet", facts["condorcet"])
    if cycle := facts["cycle"]:
        a, b, c = cycle["alternatives"]
        yield "cycle", f"{a} beats {b} beats {c} beats {a}, with the voters"
        yield from (("", " ".join(map(str, order))) for order in cycle["orders"])
    yield from ((title, shown(key, facts[key])) for key, title in _PLAIN.items())
    yield from ((f"abundance, k={k}", shown(f"abundance {k}", s)) for k, s in facts["abundance"].items())
    deletions = facts["deletions"]
    yield "largest deletion", shown("deletions", deletions and max(deletions["sizes"]))
    if deletions and deletions["isomorphic_pair"]:
        yield (
            "",
            "deleting {} or {} gives isomorphic domains of that size".format(*deletions["isomorphic_pair"]),
        )
    if "isomorphic_pair" in facts["not_computed"]:
        yield "isomorphic pair", shown("isomorphic_pair", None)
    if facts["subdomains"] is None:
        yield "subdomains", shown("subdomains", None)
    for line in facts["subdomains"] or ():
        larger = f", and {line['larger']} larger" if line["larger"] else ""
        yield f"subdomains, k={line['k']}", f"{line['count']} of the record size {line['record']}{larger}"
    if poset := facts.get("poset"):
        names = [",".join(map(str, subset)) for subset in poset["subsets"]]
        yield "poset", f"{len(names)} subsets, {len(poset['covers'])} covers"
        yield from (("", f"{names[upper]} > {names[lower]}") for upper, lower in poset["covers"])


def run(arguments: Namespace) -> int:
    reports, files = [], files_in(arguments.path)
    records = _records(files, arguments.records)
    for path in files:
        for place, domain in selection.chosen(path, arguments):
            try:
                facts = analyse(
                    domain, records=records, abundance_up_to=arguments.abundance, poset=arguments.poset
                )
            except InputError as error:
                raise InputError(f"{place}: {error}") from None
            reports.append(facts)
            if not arguments.json:
                print(f"{place}: n={facts['n']} size={facts['size']}")
                print("".join(f"  {title:18}{text}\n" for title, text in _lines(facts)), flush=True)
    if arguments.json:
        print("[\n" + ",\n".join(map(json.dumps, reports)) + "\n]")
    return 0
