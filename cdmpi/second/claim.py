"""What a complete search claims to have listed."""

import json
import re
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from .shapes import Fields, fits, require
from .workplace import Failure

ALL_RULES = frozenset(f"{member}N{place}" for member in "123" for place in "123")
PEAK_PIT = frozenset(rule for rule in ALL_RULES if not rule.endswith("2"))
COHERENT = frozenset({"1N3", "3N1"})

ABUNDANCES = {f"abundance_{k}": k for k in range(2, 9)}
# A domain with one of these passes it on to its restrictions, and to any larger domain.
INHERITED = ("ample", "copious", "maximum_width", "minimally_rich", "semi_connected")
# A Condorcet domain that has one of these properties (or any value of it) obeys these rules on some axis.
IMPLIED = {
    **dict.fromkeys(("peak_pit", "connected", "semi_connected", "diameter", "min_2n"), PEAK_PIT),
    **dict.fromkeys(("symmetric", "group_separable"), ALL_RULES - PEAK_PIT),
    "arrow_single_peaked": frozenset({"1N3", "2N3", "3N3"}),
    "coherent": COHERENT,
    "single_crossing": frozenset({"2N1", "2N3"}),
    "single_dipped": frozenset({"2N1"}),
    "single_peaked": frozenset({"2N3"}),
}
# The properties that properties.h can work out.
KEYS = (
    *ABUNDANCES,
    *INHERITED,
    *("n", "size", "symmetric", "first", "last", "fixing", "maximal", "peak_pit", "arrow_single_peaked"),
    *("connected", "diameter", "reducible", "core", "self_dual", "largest_deletion", "coherent"),
)
# Of all the keys above, these have whole numbers as values, and the rest are true or false.
NUMBERS = {*ABUNDANCES, "n", "size", "first", "last", "diameter", "core", "largest_deletion", "min_2n"}
TRUTHS = {*KEYS, *IMPLIED} - NUMBERS

_FIELDS: Fields = {
    "n": (range(3, 16), "a whole number from 3 to 15"),
    "rules": (lambda own: own and fits(own, [ALL_RULES]), "a list of one or more rules such as 1N3"),
    "min_size": (lambda own: fits(own, int) and own > 0, "a whole number from 1"),
    "clauses": ([(str, str, lambda own: isinstance(own, int | str))], "a list of [key, relation, value]"),
    "bound": (str, "the name of a bound"),
    # With larger weights, a score could overflow in search.cpp.
    "weights": ([lambda own: own and fits(own, [range(10**12)])], "lists of whole numbers below 10^12"),
    "among": ([ALL_RULES], "a list of rules such as 1N3"),
    "maximum": (
        lambda own: own is None or fits(own, (frozenset({"size", *ABUNDANCES}), range(1, 10**9))),
        "null, or else [key, value] for the size or an abundance",
    ),
}


class Clause(NamedTuple):
    """A test of one property, such as size<=8."""

    key: str
    relation: str  # one of = != <= >=; or < or >, for a key that an author defined
    value: int | bool | str  # only such a key is compared with a text

    def __str__(self) -> str:
        word = self.value if isinstance(self.value, str) else str(self.value).lower()
        return f"{self.key}{self.relation}{word}"

    @property
    def fault(self) -> str | None:
        """Why the clause is malformed, if it is. Each test has one form, on which `plan_for` relies."""
        if self.key in TRUTHS:
            is_sound, form = self.relation == "=" and fits(self.value, bool), "= and true or false"
        elif self.key in NUMBERS:
            is_sound = self.relation in ("=", "!=", "<=", ">=") and fits(self.value, int)
            form = "one of = != <= >= and a whole number"
        else:
            is_sound = bool(re.fullmatch(r"\S+ (!=|=|[<>]=?) \S*", " ".join(map(str, self))))
            form = "one of = != <= >= < > and one word"
        return None if is_sound else f"the clause {json.dumps(self)} must have a key, {form}"

    @property
    def implied_rules(self) -> frozenset[str] | None:
        """The rules that a domain which meets the clause obeys on some axis, if any are known."""
        has_property = self.key in NUMBERS or (self.relation == "=" and self.value is True)
        return IMPLIED.get(self.key) if has_property else None

    @property
    def is_inherited(self) -> bool:
        """Whether every base of a domain that meets the clause meets it too."""
        if self.key in ABUNDANCES:
            return self.relation == ">="
        return self.key in INHERITED and self.relation == "=" and self.value is True


MAXIMUM_WIDTH = Clause("maximum_width", "=", True)


@dataclass(frozen=True)
class Claim:
    """Describes a list: each class of domains that is maximal under `rules`, is large, and meets clauses."""

    n: int
    rules: frozenset[str]
    min_size: int = 1
    clauses: tuple[Clause, ...] = ()
    bound: str = "shearer"  # the theorem that says which bases are needed
    # For the clique bound: the weights of each level from 3 to n. They are checked, and not trusted. If there
    # are none, the second program chooses its own.
    weights: tuple[tuple[int, ...], ...] = ()
    # If a clause implies `rules`: the longer list of the class, under which the domains are maximal too.
    among: frozenset[str] = frozenset()
    # If the list is cut to the best domains: the key by which they are, and its greatest value.
    maximum: tuple[str, int] | None = None

    @property
    def is_narrowed_soundly(self) -> bool:
        """Whether the search under `rules` meets every domain that is maximal under `among` and passes."""
        implied = (clause.implied_rules for clause in self.clauses)
        return not self.among or (self.rules <= self.among and self.rules in implied)

    def cut(self, relation: str) -> "Claim":
        """Return the claim for those domains whose value stands in some relation to the maximum."""
        if self.maximum is None:
            return self
        key, value = self.maximum
        size = value if key == "size" else self.min_size
        return replace(
            self, min_size=size, clauses=(*self.clauses, Clause(key, relation, value)), maximum=None
        )

    @property
    def untested(self) -> list[Clause]:
        """The clauses on properties that the second program does not know, and so leaves out."""
        return [clause for clause in self.clauses if clause.key not in KEYS]

    def as_json(self) -> dict[str, Any]:
        return vars(self) | {"rules": sorted(self.rules), "among": sorted(self.among)}

    @classmethod
    def from_json(cls, own: Any) -> "Claim":
        """Return the claim that `as_json` describes. Raise Failure if it is malformed."""
        require(own, _FIELDS, "the claim")
        clauses, weights = tuple(Clause(*one) for one in own["clauses"]), tuple(map(tuple, own["weights"]))
        for fault in filter(None, (clause.fault for clause in clauses)):
            raise Failure(fault)
        rules, among = frozenset(own["rules"]), frozenset(own["among"])
        maximum = own["maximum"] and tuple(own["maximum"])
        return cls(own["n"], rules, own["min_size"], clauses, own["bound"], weights, among, maximum)
