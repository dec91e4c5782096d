"""The domains that a search starts from, and the method that suits them."""

import hashlib
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from .._kernels.canonical import Form
from .._kernels.lattice import Lattice
from .._kernels.pool import Pool
from ..engine.launch import Team
from ..errors import InputError
from ..formats import Entry, files_in, is_result, read
from ..formats.loading import domain_of
from ..model.domain import Domain
from ..model.enlarge import enlarge
from ..model.finds import CODE, DUAL_LABELS, IDENT, Find, How, Quota, origin
from ..model.rules import CODES, NAMES, PEAK_PIT, meets
from ..storage import results
from . import levels
from .config import Config
from .filters import Filter
from .general import find_of
from .method import Method

_OTHER_RULES = "left out, since `rules` does not allow their conditions"


@dataclass(frozen=True)
class Seeds:
    method: Method
    finds: dict[int, list[Find]]  # by n


def _files(config: Config) -> list[Path]:
    return [file for path in config.start for file in files_in(path)]


def digest(config: Config) -> str:
    """A fingerprint of the start files' contents, to tell one search from another."""
    parts = set()
    for path in _files(config):
        if path.resolve().parent == config.output.resolve() and is_result(path):
            raise InputError(
                f"{config.places['start']}: {path} is in the output folder, where the run would rewrite it."
                " To continue a run, leave `start` as it was and raise n_max"
            )
        try:
            with path.open("rb") as stream:
                parts.add(hashlib.file_digest(stream, "sha256").digest())
        except OSError as error:
            raise InputError(f"{path}: cannot read: {error.strerror}") from None
    return hashlib.sha256(b"".join(sorted(parts))).hexdigest() if parts else ""


def _entries(config: Config, method: Method) -> Iterator[Entry]:
    for path in _files(config):
        # A folder of a longer run is a natural start, so its higher levels are passed over unread.
        if path in config.start or not is_result(path) or results.summarise(path).n <= config.n_max:
            yield from read(path)
    if not config.start:
        for place in sorted({rule[2] for rule in method.rules}):  # one class of three for each
            rule = next(rule for rule in method.rules if rule[2] == place)
            yield Entry("n = 3", 3, bytes([CODES[rule]]))


@dataclass(frozen=True)
class Verdict:
    note: str  # what the user must be told, if anything
    find: Find | None = None
    is_copious: bool = False
    has_full_ideal: bool = False


def _judge(method: Method, n_max: int, entry: Entry) -> Verdict:
    if not 3 <= entry.n <= n_max:
        return Verdict("left out, since n is not from 3 to n_max")
    domain, note = domain_of(entry), ""
    if not isinstance(domain, Domain):
        return Verdict("left out, since the list of orders is not a full Condorcet domain")
    if 0 in domain.row or not domain.size:
        return Verdict(
            f"left out, since {'some triple has no rule' if domain.size else 'no order obeys the rules'}"
        )
    if not domain._is_copious:  # as it is, it could have no copious child
        larger = enlarge(domain, PEAK_PIT if meets(domain._realised, PEAK_PIT) else NAMES)
        note = "not copious, and so enlarged until maximal" if larger.size > domain.size else ""
        domain = larger
    if not method.labelled and not meets(domain._realised, method.options):
        return Verdict(_OTHER_RULES)
    pool = Pool(Quota())
    find = find_of(domain.size, domain._form, 0, origin(How.START), method.labelled)
    Filter(method, domain.n, pool, merging=False).offer(find)
    if not pool.survivors():
        return Verdict("left out, since `rules` or `abundant` is not met")
    return Verdict(note, pool.survivors()[0], domain._is_copious, domain._has_full_ideal)


def _is_closed_under_duality(n: int, finds: list[Find]) -> bool:
    leads = Counter(
        find[CODE] if find[IDENT] % 2 == 0 else Form(Lattice.from_code(n, find[CODE]), True).code
        for find in finds
        if not find[DUAL_LABELS]
    )
    return all(count == 2 for count in leads.values())


def prepare(config: Config, team: Team, say: Callable[[str], None]) -> Seeds:
    method = Method(config.rules, config.overlaps == "labelled", config.pairs, config.abundant)
    if method.labelled and config.rules in (PEAK_PIT, NAMES):  # Algorithm 1 keeps 12...n in the domain
        method = replace(method, rules=tuple(rule for rule in config.rules if rule[0] != rule[2]))
    entries = list(_entries(config, method))
    costs = [100 + len(entry.row) + 3 * entry.n * len(entry.orders or ()) for entry in entries]
    verdicts = team.map(partial(_judge, method, config.n_max), entries, costs)

    if any(verdict.is_copious for verdict in verdicts):
        refusal = Verdict("left out, since not copious")
        verdicts = [refusal if verdict.find and not verdict.is_copious else verdict for verdict in verdicts]

    pools: dict[int, Pool] = {}
    noted: dict[str, list[str]] = {}
    pivot = not method.labelled and config.completion == "auto" and set(method.options) <= set(PEAK_PIT)
    for entry, verdict in zip(entries, verdicts, strict=True):
        if verdict.note:
            noted.setdefault(verdict.note, []).append(entry.place)
        if verdict.find:
            pools.setdefault(entry.n, Pool(Quota())).offer(verdict.find)
            pivot &= verdict.has_full_ideal
    if not pools and _OTHER_RULES in noted and "rules" not in config.places:
        say("start: every domain needs a never-middle condition, so `rules` is all")
        return prepare(replace(config, rules=NAMES), team, say)
    if not pools:
        where = config.places.get("start") or config.places.get("abundant", "start")
        why = next((f": {places[0]}: {note}" for note, places in noted.items()), "")
        raise InputError(f"{where}: no start domain can be used{why}")
    for note, places in noted.items():
        say(f"start: {len(places)} domains {note} (the first: {places[0]})")

    finds = {n: pools[n].ranked() for n in sorted(pools)}
    folded = (
        pivot and method.pairs == "all" and not method.needs_axis and len(method.options) == len(PEAK_PIT)
    )
    folded = folded and all(_is_closed_under_duality(n, found) for n, found in finds.items())
    if folded:
        finds = {n: levels.fold(found) for n, found in finds.items()}
    return Seeds(replace(method, pivot=pivot, folded=folded), finds)
