"""PrefLib's .soc: strict complete orders with counts. A domain is the set of its orders."""

import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date

from .entry import Entry, Hints
from .orders import collect
from .text import Document, excerpt, whole_number

_VOTE = re.compile(r"[\"']?\s*\d+\s*:(.*)")


def recognise(document: Document) -> bool:
    return any(_VOTE.fullmatch(line.text) for line in document.lines[:20])


def read(document: Document, _hints: Hints) -> Iterator[Entry]:
    rankings = []
    for line in document.body(lambda word: word[0].isdigit() or word == ":"):
        if not _VOTE.fullmatch(line.text):
            raise document.error(line.number, f"expected `count: order`, found {excerpt(line.text)}")
        if "{" in line.text:
            raise document.error(line.number, "this order has a tie; a domain needs strict orders (.soc)")
        count, *order = " ".join(line.words).replace(":", " ").split()
        if int(count):
            rankings.append((line.number, order))
    if rankings:
        entry = collect(document, rankings)
        for key, found in (("NUMBER ALTERNATIVES", entry.n), ("NUMBER UNIQUE ORDERS", len(rankings))):
            stated = whole_number(document.header(key) or "")
            if stated not in (None, found) and (
                key == "NUMBER ALTERNATIVES" or stated != len(document.lines)
            ):
                raise document.error(
                    rankings[-1][0], f"the header has {key}: {stated}, but there are {found}"
                )
        yield entry


def write(name: str, n: int, size: int, orders: Iterable[Sequence[int]]) -> Iterator[str]:
    today = date.today().isoformat()
    header = {
        "FILE NAME": " ".join(name.split()),
        "TITLE": f"A domain of {size} orders on {n} alternatives",
        "DESCRIPTION": "",
        "DATA TYPE": "soc",
        "MODIFICATION TYPE": "synthetic",
        "RELATES TO": "",
        "RELATED FILES": "",
        "PUBLICATION DATE": today,
        "MODIFICATION DATE": today,
        "NUMBER ALTERNATIVES": n,
        "NUMBER VOTERS": size,
        "NUMBER UNIQUE ORDERS": size,
        **{f"ALTERNATIVE NAME {x}": x for x in range(1, n + 1)},
    }
    for key, value in header.items():
        yield f"# {key}: {value}\n"
    for order in orders:
        yield "1: " + ",".join(map(str, order)) + "\n"
