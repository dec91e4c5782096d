"""Selecting domains by clauses such as `size>=480`. They are parsed, and never run as code."""

import operator
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ..display.quantities import parse_whole
from ..errors import InputError, LimitError, suggestion
from .facts import KEYS, NUMBER_KEYS, TRUTH_KEYS, Facts

_RELATIONS = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_SPELLINGS = {"==": "=", "\u2260": "!=", "\u2264": "<=", "\u2265": ">="}
_TRUTHS = {"true": True, "yes": True, "false": False, "no": False}
_CHEAPEST_FIRST = tuple(dict.fromkeys(("n", "size", *TRUTH_KEYS, *NUMBER_KEYS)))


def parse_key(text: str, among: Sequence[str] = KEYS) -> str:
    """The key that a user has typed, in its usual spelling."""
    key = text.strip().lower().replace("-", "_")
    if key in among:
        return key
    hint = suggestion(key, among)
    raise InputError(
        f"`{key}` is no single value; {hint}" if key in KEYS else f"unknown key {text[:40]!r}; {hint}"
    )


@dataclass(frozen=True)
class Clause:
    """A test of one property, such as `size>=480`."""

    key: str
    relation: str
    value: int

    def admits(self, value: int | None) -> bool:
        """Whether a value passes. That of a property which does not apply never does."""
        return value is not None and bool(_RELATIONS[self.relation](value, self.value))


def _clause(text: str) -> Clause:
    for spelling, relation in _SPELLINGS.items():
        text = text.replace(spelling, relation)
    match = re.fullmatch(r"([\w-]+)\s*(!=|<=|>=|=|<|>)\s*([^\s<>=]+)", text.strip())
    if not match:
        raise InputError(
            f"{text.strip()[:40]!r} is not a clause such as copious=false or size>=480."
            " Put < and > in quotes, and commas between clauses"
        )
    key, relation, word = parse_key(match[1], _CHEAPEST_FIRST), match[2], match[3]
    if key in TRUTH_KEYS:
        if relation not in ("=", "!=") or word.lower() not in _TRUTHS:
            raise InputError(f"`{key}` is true or false, so write {key}=true or {key}=false")
        return Clause(key, relation, _TRUTHS[word.lower()])
    if (number := parse_whole(word)) is None:
        raise InputError(f"`{key}` is a whole number, and {word[:40]!r} is none")
    return Clause(key, relation, number)


def parse(text: str) -> list[Clause]:
    """The clauses of a `--where`."""
    return [_clause(part) for part in re.split(r",?\s+and\s+|,", text, flags=re.IGNORECASE)]


class Where:
    """A selection of the domains that pass all of some clauses."""

    def __init__(self, clauses: Iterable[Clause]) -> None:
        self.clauses = sorted(clauses, key=lambda clause: _CHEAPEST_FIRST.index(clause.key))
        floors = (c.value for c in self.clauses if c.key == "size" and c.relation in ("=", ">", ">="))
        self.least_size = max(floors, default=0)

    def may_admit(self, key: str, value: int | None) -> bool:
        """Whether a domain could pass, given one value that a result file states of it."""
        return all(clause.admits(value) for clause in self.clauses if clause.key == key)

    def admits(self, facts: Facts) -> bool:
        if not all(facts.why_not(clause.key) or clause.admits(facts[clause.key]) for clause in self.clauses):
            return False
        for clause in self.clauses:
            if reason := facts.why_not(clause.key):
                raise LimitError(f"cannot select by `{clause.key}`, which is past its limit: {reason}")
        return True
