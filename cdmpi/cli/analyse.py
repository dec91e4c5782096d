"""`cdmpi analyse`: print the properties of domains."""

import json
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from ..analysis import counts
from ..analysis import text as analyse_text
from ..analysis.facts import KEYS, KINDS, NUMBER_KEYS, TRUTH_KEYS, USUAL_KEYS, check_abundance
from ..analysis.where import parse_key
from ..display import tables
from ..engine.ranks.launch import launch
from ..engine.ranks.team import Team
from ..formats import files_in, is_result
from ..formats.domains.loading import largest_by_n
from ..known.published import PAPER
from ..storage import folder
from . import flags, selection
from .selection import Item

_PLACE: dict[str, Callable[[Item], Any]] = {
    "file": lambda item: str(item.path),
    "row": lambda item: item.row,
    "id": lambda item: item.domain._ident,
}
Records = dict[int, tuple[int, str]]  # by k: the size, and whose it is


def _keys(text: str) -> list[str]:
    return [parse_key(part, (*KEYS, *_PLACE)) for part in text.split(",")]


def configure(parser: ArgumentParser) -> None:
    """Add the arguments of `cdmpi analyse`."""
    parser.add_argument("path", type=Path, help="a domain file, a run or a records folder")
    parser.add_argument(
        "--keys", type=flags.parsed(_keys), action="extend", help="compute only these, such as size,core"
    )
    parser.add_argument(
        "--count", action="store_true", help="count the domains that agree on the keys (default: n,size)"
    )
    style = parser.add_mutually_exclusive_group()
    style.add_argument("--format", choices=(*tables.STYLES, "json"), help="default: text")
    style.add_argument("--json", action="store_true", help="print a list with one object per domain")
    parser.add_argument("--abundance", type=flags.positive, default=5, metavar="K", help="up to this k (5)")
    parser.add_argument("--poset", action="store_true", help="list the record-sized subsets and their covers")
    parser.add_argument(
        "--records",
        type=Path,
        metavar="DIR",
        help="take record sizes from this folder (default: a result file's own run, then the paper)",
    )
    selection.add_flags(parser)


def _records(files: list[Path], given: Path | None) -> Records:
    """The record size for each k, to compare the domains of a file or a folder with."""
    if given:
        return {n: (domain.size, f"from {given}") for n, domain in largest_by_n(given).items()}
    levels = folder.survey(files[0].parent).levels.values() if any(map(is_result, files)) else ()
    return {n: (size, "the paper's") for n, size in PAPER.items()} | {
        level.n: (level.best, "this run's")
        for level in levels
        if level.best and not level.attributes.get("class")
    }


def _wanted(arguments: Namespace, style: str) -> list[str]:
    """The keys to print. A table has a column for each k of `abundance`, and no lists by default."""
    keys = list(arguments.keys or (analyse_text.ORDER if style == "text" else USUAL_KEYS))
    if style not in ("text", "json"):
        each_k = [f"abundance_{k}" for k in range(2, max(3, arguments.abundance) + 1)]
        keys = [column for key in keys for column in (each_k if key == "abundance" else [key])]
        if not arguments.keys:
            single = [key for key in keys if key in (*TRUTH_KEYS, *NUMBER_KEYS) and key not in KINDS]
            keys = [*single, "largest_deletion", *KINDS]
    if style in ("text", "json", "csv"):  # which always say where a domain is
        keys = [key for key in keys if key not in _PLACE]
    return list(dict.fromkeys(keys + ["poset"] * arguments.poset))


def _cell(item: Item, key: str, style: str) -> object:
    if key in _PLACE:
        return _PLACE[key](item)
    value = item.facts[key]
    if value is None:
        return item.facts.why_not(key) and "not computed"
    if isinstance(value, bool) and style != "csv":
        return ("no", "yes")[value]
    return value if type(value) is int else json.dumps(value)


class _Printer:
    """Turns domains into lines on any rank, and prints them on rank 0."""

    def __init__(self, style: str, keys: list[str], records: Records) -> None:
        self.style, self.keys = style, keys
        self.sources = {k: source for k, (_, source) in records.items()}
        self.columns = [*_PLACE, *keys] if style == "csv" else keys
        self.before: list[str] = ["["] * (style == "json")
        self.after: list[str] = ["]"] * (style == "json")
        if style not in ("text", "json"):
            self.before, self.after = tables.frame(self.columns, style)
        self.has_begun = False

    def lines(self, item: Item) -> Iterator[str]:
        facts = item.facts
        if self.style == "text":
            yield from analyse_text.describe(item.place, facts, self.keys, self.sources, item.names)
        elif self.style == "json":
            values = {key: of(item) for key, of in _PLACE.items()} | facts.as_dict(self.keys)
            for line in values.get("subdomains") or ():
                line["source"] = self.sources[line["k"]]
            yield json.dumps(values | ({"names": item.names} if item.names else {}))
        else:
            yield tables.line([_cell(item, key, self.style) for key in self.columns], self.style)

    def put(self, lines: Iterable[str]) -> None:
        # An object's line is ended by the next, which says whether a comma follows.
        start, end = (",\n", "") if self.style == "json" else ("", "\n")
        if not self.has_begun:
            start, self.has_begun = "".join(f"{line}\n" for line in self.before), True
        for line in lines:
            sys.stdout.write(start + line + end)
            start = ""
            if self.style == "text":
                sys.stdout.flush()

    def close(self) -> None:
        if self.has_begun and self.style == "json":
            print()
        for line in self.after if self.has_begun else self.before + self.after:
            print(line)


def _group(keys: list[str], item: Item) -> Iterator[counts.Group]:
    yield tuple(
        cell
        for key in keys
        for cell in ([(key, _PLACE[key](item))] if key in _PLACE else counts.cells(item.facts, key))
    )


def _say_what_was_chosen(arguments: Namespace, chosen: selection.Selection, files: list[Path]) -> None:
    if not arguments.where:
        chosen.require_some(arguments.path)
    elif not chosen.found:
        print(f"cdmpi: {arguments.path}: no domain has these properties", file=sys.stderr)
    if arguments.count and chosen.is_default and any(map(is_result, files)):
        print("cdmpi: note: of each level only the largest are counted; see --all", file=sys.stderr)


def run(arguments: Namespace) -> int:
    """Run `cdmpi analyse`, and return its exit status."""
    check_abundance(arguments.abundance)
    style = "json" if arguments.json else arguments.format or "text"
    keys = (
        list(dict.fromkeys(arguments.keys or ("n", "size"))) if arguments.count else _wanted(arguments, style)
    )

    def main(team: Team) -> None:
        files = team.on_first(partial(files_in, arguments.path))
        needs_records = "subdomains" in keys or "poset" in keys
        records = team.on_first(partial(_records, files, arguments.records)) if needs_records else {}
        sizes = {k: size for k, (size, _) in records.items()}
        printer, counted = _Printer(style, keys, records), counts.Counts(keys)
        chosen = selection.Selection(arguments, team, sizes, arguments.abundance)
        if arguments.count:
            chosen.each(chosen.blocks(files), partial(_group, keys), counted.add)
        else:
            chosen.each(chosen.blocks(files), printer.lines, printer.put)
        with team.together():
            if team.rank == 0:
                _say_what_was_chosen(arguments, chosen, files)
                if arguments.count:
                    print(counted.render(style))
                else:
                    printer.close()

    # Without these flags, each task of a job may be at work on a file of its own.
    return launch(main, alone=not (arguments.where or arguments.keys or arguments.format or arguments.count))
