"""States of the Condorcet Domain Library: lists of rule ids, as text or in a pickle."""

import io
import json
import pickle
import re
from collections.abc import Callable, Iterator
from math import comb
from pathlib import Path
from typing import Any, NoReturn

from ..errors import InputError
from ..model.rules import CODES, MAX_N, NAME_OF, triple_index, triples
from .entry import TRIPLE_ORDERS, Entry, Hints
from .text import Document, excerpt, whole_number

_CODE_OF_ID = [0, *(CODES[name] for name in ("1N3", "3N1", "2N3", "2N1", "1N2", "3N2"))]
_N_OF_LENGTH = {comb(n, 3): n for n in range(3, MAX_N + 1)}
_KEYS: dict[str, Callable[[tuple[int, int, int]], tuple[int, ...]]] = {
    "cdl": lambda t: (t[0], t[2], t[1]),
    "lex": lambda t: t,
    "colex": lambda t: t[::-1],
}


def _columns(n: int, order: str) -> list[int]:
    return [triple_index(n, *triple) for triple in sorted(triples(n), key=_KEYS[order])]


def _entry(place: str, state: list[Any], order: str | None) -> Entry:
    if len(state) not in _N_OF_LENGTH:
        raise InputError(f"{place}: a CDL state has one id per triple, but no n has {len(state)} triples")
    for value in state:
        if type(value) is not int or not 0 <= value <= 6:
            raise InputError(f"{place}: {excerpt(str(value))} is not a CDL rule id, 0 to 6")
    n, rows = _N_OF_LENGTH[len(state)], set()
    for candidate in [order] if order else TRIPLE_ORDERS:
        row = bytearray(len(state))
        for column, value in zip(_columns(n, candidate), state, strict=True):
            row[column] = _CODE_OF_ID[value]
        rows.add(bytes(row))
    if len(rows) > 1:
        raise InputError(
            f"{place}: a CDL state does not say how its triples are ordered. Give --triple-order cdl (from"
            " init_trs), lex or colex. For a `start`, first turn it into rules with `cdmpi convert`."
        )
    return Entry(place, n, rows.pop())


def _is_order(values: list[Any]) -> bool:
    return all(type(value) is int for value in values) and sorted(values) in (
        list(range(len(values))),
        list(range(1, len(values) + 1)),
    )


def _lists(document: Document) -> list[tuple[int, list[Any]]]:
    """Each innermost bracket, or else each line, with its line number."""
    body = document.body(lambda word: whole_number(word) is not None)
    found = []
    if any("[" in line.text for line in document.lines):
        current: list[Any] | None = None
        for line in document.lines:
            for word in re.findall(r"[\[\]]|[^\[\]\s,;\"]+", line.text):
                if word == "[":
                    current = []
                    found.append((line.number, current))
                elif word == "]":
                    current = None
                elif current is not None:
                    current.append(word)
    else:
        found = [(line.number, line.words) for line in body]
    return [
        (number, [word if whole_number(word) is None else whole_number(word) for word in words])
        for number, words in found
        if words
    ]


def recognise(document: Document) -> bool:
    """True for lists of ids, most of which are no orders. A list of four could be either."""
    if document.header("triple order"):
        return True
    if any(line.words == ["-1"] for line in document.lines) or len(document.lines) > 100_000:
        return False
    lists = [values for _, values in _lists(document)]
    if not lists or any(
        len(values) not in _N_OF_LENGTH or not set(values) <= set(range(7)) for values in lists
    ):
        return False
    bracketed = "[" in document.lines[-1].text or "[" in document.lines[0].text
    if len(lists[0]) <= 4 and not bracketed:  # far more often mistyped orders
        return False
    if len(lists) == 1 and _is_order(lists[0]):
        raise document.error(document.lines[0].number, "a CDL state or an order? Give --from cdl or orders")
    return 2 * sum(map(_is_order, lists)) < len(lists)


def read(document: Document, hints: Hints) -> Iterator[Entry]:
    order = hints.triple_order or (document.header("triple order") or "").lower() or None
    if order not in (None, *TRIPLE_ORDERS):
        raise InputError(f"{document.path}: the triple order {order!r} is none of {', '.join(TRIPLE_ORDERS)}")
    for number, state in _lists(document):
        yield _entry(document.place(number), state, order)


class _DataOnly(pickle.Unpickler):
    """A pickle can run code only through a name that it imports, so it gets none."""

    def find_class(self, module: str, name: str) -> NoReturn:
        raise InputError(
            f"it asks for {excerpt(f'{module}.{name}')}, and cdmpi never runs a pickle's code."
            " Save plain lists, as trs_to_state returns them"
        )


def is_pickle(path: Path, data: bytes) -> bool:
    return data[:1] == b"\x80" or (data[:1] in b"(]c" and bool({".pkl", ".pickle"} & set(path.suffixes)))


def read_pickle(path: Path, data: bytes, hints: Hints) -> Iterator[Entry]:
    try:
        content = _DataOnly(io.BytesIO(data)).load()
    except Exception as error:  # a damaged pickle can raise anything
        raise InputError(f"{path}: cannot read this pickle: {error or type(error).__name__}") from None
    if isinstance(content, list | tuple) and content and isinstance(content[0], int):
        content = [content]
    if not isinstance(content, list | tuple) or not all(isinstance(state, list | tuple) for state in content):
        raise InputError(f"{path}: this pickle is neither a CDL state nor a list of states")
    for index, state in enumerate(content, 1):
        yield _entry(f"{path}, state {index}", list(state), hints.triple_order)


def state_of(n: int, row: bytes, order: str) -> list[int]:
    if foreign := set(row) - set(_CODE_OF_ID):
        name = NAME_OF[min(foreign)]
        raise InputError(
            f"CDL has no id for the rule {name}; --canonical relabels the domain so that none occurs"
        )
    return [_CODE_OF_ID.index(row[column]) for column in _columns(n, order)]


def write(states: list[list[int]], order: str) -> Iterator[str]:
    yield f"# triple order: {order}\n"
    for state in states:
        yield json.dumps(state) + "\n"
