"""A domain's properties as lines for a reader. Each is computed only when its turn comes."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from .facts import KINDS, WITNESSES, Facts
from .kinds import Tree

_TITLES = {
    "condorcet": "Condorcet",
    "peak_pit": "peak-pit",
    "maximum_width": "maximum width",
    "core": "core size",
    "first": "can be first",
    "last": "can be last",
    "self_dual": "self-dual",
    "min_2n": "least 2N1+2N3",
    **{kind: kind.replace("_", "-").replace("arrow-", "Arrow ") for kind in KINDS},
}
ORDER = (
    *("known_as", "condorcet", "cycle", "full", "maximal", "peak_pit", "ample", "copious", "maximum_width"),
    *(*KINDS, "core", "first", "last", "self_dual", "connected", "diameter", "min_2n"),
    *("abundance", "deletions", "subdomains"),
)
_RELATIONS = {"isomorphic": "isomorphic to", "dual": "dual to", "attains": "attains"}


def _plain(facts: Facts, key: str) -> tuple[str, str]:
    title = _TITLES.get(key) or key.replace("abundance_", "abundance, k=").replace("_", " ")
    if reason := facts.why_not(key):
        return title, f"not computed: {reason}"
    value = facts[key]
    if value is None:
        return title, "does not apply"
    return title, ("no", "yes")[value] if isinstance(value, bool) else str(value)


def _in_order(names: Iterable[str]) -> str:
    listed = list(names)
    return (" > " if any(" " in name for name in listed) else " ").join(listed)


def _nested(tree: Tree, name: Callable[[int], str]) -> str:
    return name(tree) if isinstance(tree, int) else f"({', '.join(_nested(half, name) for half in tree)})"


def _witness(facts: Facts, key: str, name: Callable[[int], str]) -> str:
    witness = facts[key]
    if key == "separation_tree":
        return f"by the tree {_nested(witness, name)}"
    if key == "crossing_sequence":
        return f"from {_in_order(map(name, witness[0]))} to {_in_order(map(name, witness[-1]))}"
    return f"on the axis {', '.join(map(name, witness))}"


def _lines(
    facts: Facts, key: str, sources: Mapping[int, str], name: Callable[[int], str]
) -> Iterator[tuple[str, str]]:
    if key == "cycle":
        if cycle := facts[key]:
            a, b, c = map(name, cycle["alternatives"])
            yield "cycle", f"{a} beats {b} beats {c} beats {a}, with the voters"
            yield from (("", _in_order(map(name, order))) for order in cycle["orders"])
    elif key == "known_as" and facts[key] is not None:
        said = [f"{_RELATIONS[one['relation']]} {one['name']}" for one in facts[key]]
        yield from (("" if at else "known as", text) for at, text in enumerate(said or ["nothing"]))
    elif key in WITNESSES and facts[key]:
        yield _TITLES[key], f"yes, {_witness(facts, WITNESSES[key], name)}"
    elif key == "crossing_sequence" and facts[key]:
        yield from (("" if at else "sequence", _in_order(map(name, o))) for at, o in enumerate(facts[key]))
    elif key in WITNESSES.values() and facts[key]:
        yield key.replace("_", " "), _witness(facts, key, name)
    elif key == "abundance":
        yield from (_plain(facts, f"abundance_{k}") for k in facts.abundance_ks)
    elif key == "deletions":
        yield _plain(facts, "largest_deletion")
        if facts["largest_deletion"] and facts.why_not("isomorphic_pair"):
            yield _plain(facts, "isomorphic_pair")
        elif facts["largest_deletion"] and (pair := facts["isomorphic_pair"]):
            yield "", "deleting {} or {} gives isomorphic domains of that size".format(*map(name, pair))
    elif key == "subdomains" and facts[key] is not None:
        for line in facts[key]:
            larger = f", and {line['larger']} larger" if line["larger"] else ""
            record = f"the record size {line['record']} ({sources[line['k']]})"
            yield f"subdomains, k={line['k']}", f"{line['count']} of {record}{larger}"
    elif key == "poset" and (poset := facts[key]):
        names = [",".join(map(name, subset)) for subset in poset["subsets"]]
        yield "poset", f"{len(names)} subsets, {len(poset['covers'])} covers"
        yield from (("", f"{names[upper]} > {names[lower]}") for upper, lower in poset["covers"])
    elif key not in ("n", "size"):
        yield _plain(facts, key)


def describe(
    place: str, facts: Facts, keys: Iterable[str], sources: Mapping[int, str], names: Sequence[str] = ()
) -> Iterator[str]:
    """The lines that show some properties of one domain, in the names of its alternatives if it has any."""
    yield f"{place}: n={facts['n']} size={facts['size']}"
    for key in keys:
        lines = _lines(facts, key, sources, lambda x: names[x - 1] if names else str(x))
        yield from (f"  {title:17} {text}" for title, text in lines)
    yield ""
