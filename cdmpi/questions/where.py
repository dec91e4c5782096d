"""Selecting domains by clauses such as `size>=480`. A clause is parsed, and never run as code."""

import operator
import re
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from .._kernels.analysis.examiner import Measure
from ..display.quantities import parse_whole
from ..errors import InputError, LimitError, located
from .key import Facts, Key, Keys, Kind, find_key
from .values import written

_RELATIONS = {"=": operator.eq, "!=": operator.ne, "<=": operator.le, ">=": operator.ge}
_RELATIONS |= {"<": operator.lt, ">": operator.gt}
_SPELLINGS = {"==": "=", "\u2260": "!=", "\u2264": "<=", "\u2265": ">="}
_TRUTHS = {"true": True, "yes": True, "false": False, "no": False}
_BEYOND = 1 << 62  # larger than any value of a compiled measure


def _sort_of(value: object) -> str:
    sorts = {bool: "truth value", str: "text", tuple: "tuple"}
    return sorts.get(type(value), "number")


@dataclass(frozen=True)
class Clause:
    """A test of one property, such as `size>=480`.

    Each test has one form: `size>479` is written with >=, and `copious!=false` as `copious=true`. Only
    a user's function, whose values need not be whole, is compared by < and >, or with a fraction or a text.
    """

    key: Key
    relation: str
    value: Any

    def __str__(self) -> str:
        word = str(self.value).lower() if isinstance(self.value, bool) else self.value
        if isinstance(self.value, str) and (word.lower() in _TRUTHS or not word or _any_value(word) != word):
            word = f"'{word}'"  # without quotes, it would not be read as this text
        return f"{self.key.name}{self.relation}{word}"

    def compare(self, values: Any) -> Any:
        """Test a number, or each number of an array."""
        return _RELATIONS[self.relation](values, self.value)

    def admits(self, value: object) -> bool:
        """Return whether a value passes the clause. None, for a property that does not apply, never does."""
        if value is None:
            return False
        given, expected = _sort_of(value), _sort_of(self.value)
        if given != expected and (given, expected) != ("truth value", "number"):
            wanted = "true or false" if isinstance(self.value, bool) else f"a {expected}"
            wanted += " (a text in a clause may need quotes)" if given == "text" else ""
            raise InputError(
                f"`{self.key.name}` gave the {given} {written(value)}, where {wanted} was expected"
            )
        if isinstance(value, float) and isinstance(self.value, Fraction):  # so that 5 / 15 equals 1/3
            return bool(_RELATIONS[self.relation](value, float(self.value)))
        return bool(self.compare(value))

    @property
    def is_inherited(self) -> bool:
        """Whether, if a domain passes the clause, each of its restrictions and each larger domain do too."""
        return self.key.is_inherited and (self.value is True or self.relation in (">=", ">"))

    @property
    def implies(self) -> tuple[str, ...] | None:
        """Conditions of which a passing Condorcet domain obeys one on each triple, under some labelling."""
        return None if self.value is False else self.key.implies

    def as_test(self, measure: Measure) -> tuple[Measure, int, int, bool]:
        """Return the clause as a test for the compiled `Examiner`."""
        value = max(-_BEYOND, min(int(self.value), _BEYOND))
        low = -_BEYOND if self.relation == "<=" else value
        high = _BEYOND if self.relation == ">=" else value
        return measure, low, high, self.relation != "!="


def _any_value(word: str) -> int | Fraction | str:
    """Return the number that a word is, such as -2, 0.5 or 1/3, or else the text without its quotes."""
    if (whole := parse_whole(word)) is not None:
        return whole
    if re.fullmatch(
        r"[-+]?(\d{1,99}/0{0,99}[1-9]\d{0,99}|(\d{1,99}\.?|\d{0,99}\.\d{1,99})(e[-+]?\d{1,2})?)", word
    ):
        return Fraction(word)
    return word.strip("'\"")


def _clause(text: str, keys: Keys) -> Clause:
    for spelling, relation in _SPELLINGS.items():
        text = text.replace(spelling, relation)
    match = re.fullmatch(r"([\w-]+)\s*(!=|<=|>=|=|<|>)\s*([^\s<>=]+)", text.strip())
    if not match:
        raise InputError(
            f"{text.strip()[:40]!r} is not a clause such as copious=false or size>=480."
            " Put < and > in quotes, and commas between clauses"
        )
    key, relation, word = find_key(match[1], keys), match[2], match[3]
    if key.kind is Kind.STRUCTURE:
        raise InputError(f"`{key.name}` is no single value, so a clause cannot test it")
    if key.kind is not Kind.NUMBER and relation in ("=", "!=") and word.lower() in _TRUTHS:
        return Clause(key, "=", _TRUTHS[word.lower()] == (relation == "="))
    if key.kind is Kind.TRUTH:
        raise InputError(f"`{key.name}` is true or false, so write {key.name}=true or {key.name}=false")
    if key.kind is Kind.ANY_SINGLE:
        return Clause(key, relation, _any_value(word))
    if (number := parse_whole(word)) is None:
        raise InputError(f"`{key.name}` must be compared with a whole number, and {word[:40]!r} is none")
    strict = {">": Clause(key, ">=", number + 1), "<": Clause(key, "<=", number - 1)}
    return strict.get(relation, Clause(key, relation, number))


def parse(text: str, keys: Keys) -> list[Clause]:
    """Return the clauses in a text, where commas or the word `and` stand between them."""
    return [_clause(part, keys) for part in re.split(r",?\s+and\s+|,", text, flags=re.IGNORECASE)]


def parse_flags(texts: Iterable[str], keys: Keys) -> list[Clause]:
    """Return the clauses of all the `--where` flags of a command."""
    with located("--where"):
        return [clause for text in texts for clause in parse(text, keys)]


class Where:
    """A selection of the domains that pass all of some clauses."""

    def __init__(self, clauses: Iterable[Clause] = ()) -> None:
        self.clauses = sorted(clauses, key=lambda clause: clause.key.effort)

    def on(self, key: Key) -> list[Clause]:
        """Return the clauses that test one key."""
        return [clause for clause in self.clauses if clause.key is key]

    def least(self, key: Key) -> int:
        """Return the least value of a key that can pass, or 0 if no clause sets one above that."""
        return max([0, *(clause.value for clause in self.on(key) if clause.relation in ("=", ">="))])

    def most(self, key: Key) -> int | None:
        """Return the greatest value of a key that can pass, if a clause sets one."""
        return min((clause.value for clause in self.on(key) if clause.relation in ("=", "<=")), default=None)

    def admits(self, facts: Facts) -> bool:
        """Return whether a domain passes every clause.

        If a key is past its limit, raise LimitError, unless another clause rules the domain out anyway.
        """
        if not all(facts.why_not(clause.key) or clause.admits(facts[clause.key]) for clause in self.clauses):
            return False
        for clause in self.clauses:
            if reason := facts.why_not(clause.key):
                raise LimitError(f"cannot select by `{clause.key.name}`, which is past its limit: {reason}")
        return True
