"""Counting domains in groups that agree on some properties."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from ..display.tables import Table
from .facts import Facts

Group = tuple[tuple[str, Any], ...]  # a value for each column that applies
NOT_COMPUTED = "not computed"


def cells(facts: Facts, key: str) -> Iterator[tuple[str, Any]]:
    """The columns for one key, with single values. `abundance` and `subdomains` have one for each k."""
    value = facts[key]
    if facts.why_not(key):
        yield key, NOT_COMPUTED
    elif key == "abundance":
        yield from (cell for k in facts.abundance_ks for cell in cells(facts, f"abundance_{k}"))
    elif key == "subdomains":
        yield from ((f"subdomains_{line['k']}", line["count"]) for line in value or ())
    elif key == "known_as":
        yield key, "; ".join("dual of " * (one["relation"] == "dual") + one["name"] for one in value)
    else:
        yield key, json.dumps(value) if isinstance(value, list | dict) else value


class Counts:
    """How many domains there are in each group."""

    def __init__(self, keys: Sequence[str]) -> None:
        self.keys, self._counts = keys, Counter[Group]()

    def add(self, groups: Iterable[Group]) -> None:
        self._counts.update(groups)

    def _columns(self) -> list[str]:
        def place(column: str) -> tuple[int, int]:
            key, _, k = (column, "", "0") if column in self.keys else column.rpartition("_")
            return self.keys.index(key), int(k)

        met = {column for group in self._counts for column, _ in group}
        return sorted(met or self.keys, key=place)

    def render(self, style: str) -> str:
        """A row for each group, in the order of its values, with its `count` last."""
        header = [*self._columns(), "count"]
        rows = [[*map(dict(group).get, header[:-1]), count] for group, count in self._counts.items()]
        rows.sort(key=lambda row: [(str(type(cell)), 0 if cell is None else cell) for cell in row])
        if style == "json":
            return Table(header, rows).render(style)
        words = ("false", "true") if style == "csv" else ("no", "yes")
        shown = [[words[cell] if isinstance(cell, bool) else cell for cell in row] for row in rows]
        return Table(header, shown).render(style)
