"""What the files of a finished complete search say, in the terms of the table of exact values."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from ..checks.small_domains import Form
from ..errors import InputError
from ..formats import read
from ..model.classes import CLASSES, FUNCTIONS, KINDS
from ..storage import chain, misplaced, results
from ..storage.folder import identity_in, survey
from . import exact, exact_checks
from .exact import ExactValue, LevelCount

MOST_DOMAINS = 1000


def core_seconds(level: results.Summary) -> float:
    """Return the processor time of a level. For a file without it, use wall time times ranks."""
    notes = level.attributes
    return float(notes.get("core_seconds", notes["seconds"] * notes["ranks"]))


def function_and_bound(config: dict[str, Any]) -> tuple[str | None, str]:
    """Return the function, such as f or h, that a complete search computes, and its bound's name.

    The function is None if the search's class has none.
    """
    is_tilings = config["class"] == "max-width"
    rules = tuple(config.get("rules") or KINDS[config["class"]].rules)
    has_width = bool(config.get("maximum_width")) or is_tilings
    names = (own.function for own in CLASSES if (own.rules, own.maximum_width) == (rules, has_width))
    function = next(names, None)
    return function, "none" if is_tilings else config.get("bound") or "shearer"


def _identity(level: results.Summary) -> dict[str, Any]:
    """Return the settings of the search that wrote a level."""
    if not (identity := identity_in(level)):
        raise InputError(f"{level.path}: does not say which search made it: its state is damaged")
    return identity


def complete_levels(run: Path) -> list[results.Summary]:
    """Return the levels of a finished complete search, once its chain has been checked."""
    found = survey(run)
    for error in found.damaged.values():
        raise error
    for fault in misplaced.faults(run, found, thorough=True):
        raise InputError(fault)
    levels = list(found.levels.values())
    if not levels or not levels[-1].attributes.get("complete"):
        raise InputError(f"{run}: is not the folder of a complete search")
    if levels[-1].n != _identity(levels[-1])["n"]:
        raise InputError(f"{run}: this search is not finished")
    return levels


def value_of(levels: Sequence[results.Summary], run: Path) -> ExactValue:
    """Return the row for the value that the levels of a complete search settle. Errors name `run`."""
    last, config = levels[-1], json.loads(levels[-1].attributes["config"])
    if config["abundant"] or config.get("where") or not 0 < last.count <= MOST_DOMAINS:
        raise InputError(
            f"{run}: a value needs from 1 to {MOST_DOMAINS} domains, and no --abundant or --where"
        )
    function, bound = function_and_bound(config)
    if function is None:
        raise InputError(f"{run}: of the lists of --rules, only 1N3,3N1 has a value in the table")
    if config["min_size"] != _identity(last)["min_size"]:
        raise InputError(
            f"{run}: a value records the levels of one search, and these began below the maximum. Fold the"
            f" result of `{exact.command_for(function, last.n, last.best, bound)}`"
        )
    links = [link for level in levels for link in chain.of(level)]
    counts = {link.n: LevelCount(link.n, link.min_size, link.classes) for link in links}
    split = None if chain.roots_of(last) else config.get("split")  # a ledger has the counts of every level
    for n in range(last.n - 1, split or last.n, -1):
        proved = FUNCTIONS[function].size_bounds.get(bound)
        least = proved.least_base(n + 1, counts[n + 1].least or 0) if proved else None
        counts[n] = LevelCount(n, least, None)
    if bound == "cliques":
        counts |= {n: count._replace(least=None) for n, count in counts.items() if n < last.n}
    return ExactValue(
        function=function,
        n=last.n,
        size=last.best,
        extremal=last.ties,
        file=exact.file_name(function, last.n),
        levels="; ".join(str(counts[n]) for n in sorted(counts)),
        bound=bound,
        command=exact.command_for(function, last.n, config["min_size"], bound),
        core_seconds=round(sum(map(core_seconds, levels))),
        parts=exact.show_efforts(links[-1].joined if split else ()),
    )


def classes_in(path: Path, least_size: int = 0) -> set[Form | None]:
    """Return the classes of a file's domains from some size up. None stands for any list of orders."""
    domains = map(exact_checks.small, read(path))
    return {domain.form if domain else None for domain in domains if not domain or domain.size >= least_size}


def ledger_faults(value: ExactValue, folder: Path) -> Iterator[str]:
    """Yield each way in which a row's ledger file contradicts itself, the row, or the row's list."""
    path = folder / value.ledger_file
    last = results.summarise(path)
    if not last.attributes.get("complete") or not chain.roots_of(last):
        yield f"{path}: is not the last file of a complete search that went depth first"
        return
    if faults := list(misplaced.in_one_file(last, thorough=True)):
        yield from faults
        return
    found = value_of([last], path)
    if (found.search, found.counts) != (value.search, value.counts):
        yield f"{path}: is not the search in the row of {value.name}, but `{found.command}`: {found.levels}"
    elif classes_in(path) != classes_in(folder / value.file):
        yield f"{path}: its domains are not those of {value.file}"
    else:
        yield from exact_checks.file_faults(value, read(path), [])  # which recounts the stored sizes
