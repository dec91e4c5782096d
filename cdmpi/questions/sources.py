"""Deciding which files of a path can answer a question, from the scope of each."""

import logging
import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..formats import files_in, is_result, n_in_name
from ..model.rules import COHERENT, PEAK_PIT
from ..storage import folder as folders
from ..storage import misplaced, results, scope
from ..storage.scope import AS_STORED, OWN, Scope, Standing
from .defined import among
from .key import Facts, Kind
from .keys import OF_A_DOMAIN
from .where import Clause, Where, parse

ANYTHING = Where()
_IMPLIES = {
    "abundance_2>=2": "ample=true",
    "abundance_3>=4": "copious=true,ample=true",
    "ample=true": "abundance_2>=2",
    "copious=true": "abundance_3>=4,abundance_2>=2,ample=true",
    "symmetric=true": "maximum_width=true,self_dual=true",
    "semi_connected=true": "maximum_width=true,connected=true",
    "single_peaked=true": "arrow_single_peaked=true,peak_pit=true",
    "arrow_single_peaked=true": "peak_pit=true",
    "coherent=true": "peak_pit=true",
    "single_dipped=true": "peak_pit=true",
}


def clauses_stated(settings: dict[str, Any]) -> list[str]:
    """Return the clauses that a level's config, or a search's identity, states."""
    texts = settings["where"].split(",") if settings.get("where") else []
    if abundant := settings.get("abundant"):
        texts.append("abundance_{}>={}".format(*abundant))
    return texts + (["maximum_width=true"] if settings.get("maximum_width") else [])


def _key_in(text: str) -> str:
    return re.split("[<>!=]", text)[0]


def _of_its_class(own: Scope) -> list[str]:
    """Return clauses that every domain of a level's class meets, whatever its size."""
    if own.standing is not Standing.COMPLETE:
        return [f"n={own.n}"]
    kind, rules = own.config["class"], tuple(own.config.get("rules") or ())
    texts = [f"n={own.n}", "condorcet=true", "full=true", "closed=true"]
    texts += ["maximal=true"] if kind == "maximal" and not rules else []
    texts += ["peak_pit=true"] if kind != "maximal" or (rules and set(rules) <= set(PEAK_PIT)) else []
    texts += ["coherent=true"] if rules == COHERENT else []
    return texts + (["maximum_width=true"] if kind == "max-width" else [])


def _narrowing(own: Scope) -> list[str]:
    """Return the clauses by which a level holds only some domains of its class."""
    least = own.config["min_size"] if own.standing is Standing.COMPLETE else 1
    texts = [f"size>={least}"] if least > 1 else []
    if own.config.get("maximised", "size") != "size":
        texts.append("{maximised}>={maximum}".format(**own.config))
    return list(dict.fromkeys(texts + (clauses_stated(own.search) if _meets_condition(own) else [])))


def _built_in(own: Scope, texts: Iterable[str]) -> list[Clause]:
    """Return those of a level's clauses that are on cdmpi's own keys, and the clauses that they imply."""
    names = OF_A_DOMAIN.keys() - folders.fingerprints_in(own.search).keys()
    known = [text for text in texts if _key_in(text) in names]
    known += [_IMPLIES[text] for text in known if text in _IMPLIES]
    return [clause for text in known for clause in parse(text, OF_A_DOMAIN)]


def _meets_condition(own: Scope) -> bool:
    """Return whether a level's domains meet all the clauses of their search, as its last level's do.

    The bases of a search under narrowed rules do not count, since they are maximal in another class.
    """
    if own.n == (own.search.get("n") or own.search.get("n_max")):
        return True
    texts = clauses_stated(own.search)
    if (
        own.search.get("narrowed")
        or folders.fingerprints_in(own.search)
        or not all(_key_in(text) in OF_A_DOMAIN for text in texts)
    ):
        return False
    keeps_duals = own.standing is Standing.COMPLETE
    return all(
        clause.is_inherited
        and clause.key.applies_from <= own.n
        and (clause.key.is_same_for_dual or not keeps_duals)
        for text in texts
        for clause in parse(text, OF_A_DOMAIN)
    )


def _can_all_hold(clauses: Iterable[Clause]) -> bool:
    """Return whether some value passes all of some clauses on one key."""
    listed = list(clauses)
    if any(isinstance(clause.value, bool | str) for clause in listed):
        needed = {clause.value for clause in listed if clause.relation == "="}
        return len(needed) < 2 and not any(one.relation == "!=" and one.value in needed for one in listed)
    near = {clause.value + step for clause in listed for step in (-1, 0, 1)}
    if listed[0].key.kind is Kind.ANY_SINGLE:
        near |= {Fraction(one.value + other.value, 2) for one in listed for other in listed}
    return any(all(clause.compare(value) for clause in listed) for value in near)


def is_outside(own: Scope, where: Where) -> bool:
    """Return whether no domain within a level's scope could meet some clauses, though others could."""
    if own.standing is Standing.OWN:
        return False
    texts = _narrowing(own)
    promised = _built_in(own, [*_of_its_class(own), *texts])
    fingerprints = folders.fingerprints_in(own.search)
    for key in among(clause.key for clause in where.clauses):
        # Lambdas all have one name, so theirs says nothing.
        if key.name in fingerprints and key.name.isidentifier() and _meets_condition(own):
            if key.fingerprint() not in (None, fingerprints[key.name]):
                raise InputError(
                    f"the domains on n={own.n} were chosen by a function `{key.name}` that may differ"
                    f" from this one. Run the search again. {AS_STORED}"
                )
            promised += [
                one for text in texts if _key_in(text) == key.name for one in parse(text, {key.name: key})
            ]
    keys = {clause.key for clause in where.clauses}
    return any(
        _can_all_hold(where.on(key)) and not _can_all_hold([*where.on(key), *Where(promised).on(key)])
        for key in keys
    )


def _first_failed(own: Scope, texts: list[str], facts: Facts) -> str | None:
    clauses = _built_in(own, texts) if own.standing is Standing.COMPLETE else []
    failed = (one for one in clauses if not facts.why_not(one.key) and not one.admits(facts[one.key]))
    return next(map(str, failed), None)


def why_not_in(own: Scope, facts: Facts) -> str | None:
    """Return a clause that a complete level's domains all meet, but that a given domain does not, if any."""
    return _first_failed(own, [*_of_its_class(own), *_narrowing(own)], facts)


def why_left_out(own: Scope, facts: Facts) -> str | None:
    """Return the clause that keeps a domain out of a complete level, if it may be of that level's class."""
    return None if _first_failed(own, _of_its_class(own), facts) else why_not_in(own, facts)


def _in_short(own: Scope) -> str:
    """Return a level's scope as clauses, without those that every search's domains meet."""
    texts = [text for text in _of_its_class(own) if _key_in(text) not in ("condorcet", "full", "closed")]
    return f"domains with {','.join([*texts, *_narrowing(own)])}"


def check_within(path: Path, own: Scope, where: Where) -> None:
    """Refuse a question that lies wholly outside the scope of a file."""
    if is_outside(own, where):
        asked = ",".join(map(str, where.clauses))
        raise InputError(f"{path}: cannot answer for {asked}. It holds only {_in_short(own)}. {AS_STORED}")


def levels_of(folder: Path, found: folders.Survey) -> dict[Path, Scope | str]:
    """Return the scope of each file in a folder, or the reason that the folder does not stand for it.

    Refuse the folder of a part, and one with a misplaced or miswritten level.
    """
    paths = list(results.level_paths(folder).values()) if (folder / folders.STATE).exists() else []
    surveyed, levels = {level.path: level for level in found.levels.values()}, dict[Path, Scope | str]()
    for fault in misplaced.among_levels(folder, found):
        raise InputError(f"{fault}. {AS_STORED}")
    for path in paths or ([] if found.stated else files_in(folder)):
        # The survey leaves a damaged file out, and reading it again reports the damage.
        level = (surveyed.get(path) or results.summarise(path)) if is_result(path) else None
        levels[path] = own = scope.of(level) if level else OWN
        if level and own.standing is Standing.WORKING:
            if not (level.attributes.get("complete") and results.is_by_score(level.attributes)):
                raise InputError(f"{own.words}. {AS_STORED}")
            levels[path] = "the clique bound chose those domains by score"
        elif own.standing is not Standing.OWN and not _meets_condition(own):
            levels[path] = f"those domains need not meet {','.join(clauses_stated(own.search))}"
            if own.search.get("narrowed"):
                levels[path] = "those are only the bases of a search under narrowed rules"
    return levels


def _check_finished(folder: Path, found: folders.Survey, where: Where) -> None:
    """Refuse the folder of a complete search that lacks its last level, if the question is about that too."""
    identity = (found.state or {}).get("identity", {})
    n = identity.get("n") if identity.get("command") == "enumerate" else None
    if n and n not in found.levels and all(clause.admits(n) for clause in where.on(OF_A_DOMAIN["n"])):
        raise InputError(
            f"{folder}: this search has not finished n={n}. Resume it, or name one of its files. {AS_STORED}"
        )


def answering(path: Path, where: Where = ANYTHING, as_stored: bool = False) -> list[Path]:
    """Return the files that a path stands for, in a question about the domains that meet `where`."""
    if as_stored or not (path.is_dir() or is_result(path)):
        return files_in(path)
    if not path.is_dir():
        check_within(path, scope.usable(path), where)
        return [path]
    found = folders.survey(path)
    levels = levels_of(path, found)
    _check_finished(path, found, where)
    files, left_out = [], dict[str, list[str]]()
    on_n = Where(where.on(OF_A_DOMAIN["n"]))
    for file, level in levels.items():
        if isinstance(level, Scope) and not is_outside(level, where):
            files.append(file)
        elif all(clause.admits(n_in_name(file)) for clause in on_n.clauses):
            reason = level if isinstance(level, str) else "the question lies outside their scope"
            left_out.setdefault(reason, []).append(file.name)
    said = [f"{', '.join(names)} left out, since {reason}" for reason, names in left_out.items()]
    if not files:
        last = next(reversed(levels.values()), None)
        cause = f"The last holds only {_in_short(last)}" if isinstance(last, Scope) else "; ".join(said)
        asked = f" for {','.join(map(str, where.clauses))}" if where.clauses else ""
        raise InputError(f"{path}: no level can answer{asked}. {cause}. {AS_STORED}")
    for line in said:
        logging.getLogger("cdmpi").info("note: %s: %s", path, line)
    return files


def among_what(path: Path) -> str:
    """Return the end of a sentence that says what a search's file, or its folder's last file, holds."""
    last = files_in(path)[-1]
    own = scope.of(results.summarise(last)) if is_result(last) else OWN
    if own.standing not in (Standing.COMPLETE, Standing.BEST_FOUND):
        return ""
    return f", among {own.words}" + (", nor on the levels below that were asked" if path.is_dir() else "")


def limits_of(files: Iterable[Path], where: Where) -> str:
    """Return a line on the complete levels among some files that are empty, or narrower than a question."""
    asked, least = set(map(str, where.clauses)), where.least(OF_A_DOMAIN["size"])
    narrow, bases = [], []
    for level in map(results.summarise, filter(is_result, files)):
        if (own := scope.of(level)).standing is not Standing.COMPLETE:
            continue
        is_from_least = own.config["min_size"] <= least
        known = asked | {f"size>={own.config['min_size']}"} if is_from_least else asked
        if not _meets_condition(own):
            bases.append(
                f"these are the bases of a search for {','.join(clauses_stated(own.search))}: {own.words}"
            )
        elif texts := [text for text in _narrowing(own) if text not in known or not level.count]:
            narrow.append(
                f"{','.join(texts)} at n={own.n}" + ("" if level.count else ", where there is none")
            )
    said = [f"this is about only the domains with {'; '.join(narrow)}"] if narrow else []
    return "; ".join([*said, *bases])


def remarks_on(files: Iterable[Path], taken: Mapping[Path, int]) -> list[str]:
    """Return a line for each level of a complete search, for the top of a file with some of its domains."""
    lines = []
    for level in map(results.summarise, filter(is_result, files)):
        if level.attributes.get("scope") and (taken.get(level.path) or not level.count):
            is_complete = scope.of(level).standing is Standing.COMPLETE
            kind = "a complete search" if is_complete else "a search's working data"
            share = f"{taken.get(level.path, 0)} of the {level.count} classes"
            lines.append(f"From {kind}, {share} in its list of {level.attributes['scope']}.")
    return lines
