"""PrefLib's .soc, in today's layout and the old one: orders with counts. A domain is the set of them."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date

from ..entry import Entry, Hints
from ..source import Row
from ..syntax.document import Line, Part
from ..syntax.numbering import counts_up
from ..text import excerpt, whole_number
from . import orders

_VOTE = re.compile(r"[\"']?\s*\d+\s*:(.*)")
_COUNTS = ("NUMBER ALTERNATIVES", "NUMBER VOTERS", "NUMBER UNIQUE ORDERS")


def _old_header_length(lines: list[Line]) -> int:
    """The old layout has n, a name for each alternative, and three totals. 0 if these lines do not."""
    n = whole_number(lines[0].words[0]) if lines and len(lines[0].words) == 1 else None
    if not n or len(lines) < n + 3 or not all(len(line.words) > 1 for line in lines[1 : n + 1]):
        return 0
    totals = lines[n + 1].words
    is_old = counts_up([line.words[0] for line in lines[1 : n + 1]]) and len(totals) == 3
    return n + 2 if is_old and all(map(str.isdigit, totals)) else 0


def recognise(part: Part) -> bool:
    """Whether a text lists orders with counts, as PrefLib does."""
    is_vote = [bool(_VOTE.fullmatch(line.text)) for line in part.lines[:20]]
    return any(is_vote) or _old_header_length(part.lines) > 0


def _votes(part: Part, lines: list[Line], has_colons: bool) -> list[tuple[int, Row]]:
    votes = []
    for line in lines:
        count, *order = " ".join(line.words).replace(":", " ").split() or [""]
        if not order or not count.isdigit() or (has_colons and not _VOTE.fullmatch(line.text)):
            raise part.source.error(line.number, f"expected `count: order`, found {excerpt(line.text)}")
        if "{" in line.text:
            raise part.source.error(line.number, "this order has a tie; a domain needs strict orders (.soc)")
        rows = orders.spelled_out(Row(line.number, order))
        if len(rows) > 1:
            raise part.source.error(
                line.number, "is each numbered row a domain? Then write `# domain N` above each"
            )
        votes.append((whole_number(count) or 0, orders.normalised(rows[0])))
    return votes


def read(part: Part, hints: Hints) -> Iterator[Entry]:
    """The domain of the orders that have voters in a PrefLib file."""
    source, stated = part.source, {key: text for key in _COUNTS if (text := part.header(key))}
    if length := _old_header_length(part.lines):
        _, voters, unique = part.lines[length - 1].words
        stated = dict(zip(_COUNTS, (str(length - 2), voters, unique), strict=True))
        source.leave_out("the alternatives' names")
    else:
        length = part.title_count(lambda word: word[0].isdigit() or word == ":")
        length = next(
            (index for index, line in enumerate(part.lines[:length]) if _VOTE.fullmatch(line.text)), length
        )
        last = set(part.lines[-1].words[1:]) if part.lines else set()
        part.skip_titles(part.lines[:length], lambda words: len(last) > 1 and last <= set(words))
    votes = _votes(part, part.lines[length:], has_colons=not _old_header_length(part.lines))
    if not votes:
        return
    is_soc = bool(stated) or hints.form == "soc" or ".soc" in source.path.suffixes
    is_numbered = not stated and hints.form != "soc" and counts_up([str(count) for count, _ in votes])
    source.reads_as("a numbered list of orders" if is_numbered else "PrefLib orders")
    is_mostly_numbered = 2 * sum(count - at in (0, 1) for at, (count, _) in enumerate(votes)) > len(votes)
    for count, row in () if is_numbered else votes:
        if not count and not is_soc and is_mostly_numbered and row is votes[0][1]:
            cause = "a count of 0, or a row number? Give --from soc, or remove the numbers"
            raise source.error(row.number, cause)
        if not count:
            source.skip(row.number, "an order with no voters")
    rows = [row for count, row in votes if count or is_numbered]
    if not rows:
        return
    entry = orders.entry(source, rows, part.claims, hints)
    true = ({entry.n}, {sum(count for count, _ in votes)}, {len(rows), len(votes)})
    for key, values in zip(_COUNTS, true, strict=True):
        if key in stated and whole_number(stated[key]) not in values:
            raise source.error(
                rows[-1].number, f"the header has {key}: {stated[key]}, but there are {min(values)}"
            )
    named = (part.header(f"ALTERNATIVE NAME {entry.name_of(x)}") for x in range(1, entry.n + 1))
    names = tuple(name or entry.name_of(x) for x, name in enumerate(named, 1))
    yield entry if names == tuple(map(str, range(1, entry.n + 1))) else replace(entry, names=names)


def _header(name: str, title: str, counts: tuple[int, int, int], names: Sequence[str]) -> Iterator[str]:
    today = date.today().isoformat()
    header = {
        "FILE NAME": " ".join(name.split()),
        "TITLE": title,
        "DESCRIPTION": "",
        "DATA TYPE": "soc",
        "MODIFICATION TYPE": "synthetic",
        "RELATES TO": "",
        "RELATED FILES": "",
        "PUBLICATION DATE": today,
        "MODIFICATION DATE": today,
        **dict(zip(_COUNTS, counts, strict=True)),
        **{f"ALTERNATIVE NAME {x}": names[x - 1] if names else x for x in range(1, counts[0] + 1)},
    }
    for key, value in header.items():
        yield f"# {key}: {value}\n"


def write(
    name: str, n: int, size: int, orders: Iterable[Sequence[int]], names: Sequence[str] = ()
) -> Iterator[str]:
    """The lines of a .soc file with one voter for each order of a domain."""
    yield from _header(name, f"A domain of {size} orders on {n} alternatives", (n, size, size), names)
    for order in orders:
        yield "1: " + ",".join(map(str, order)) + "\n"


def write_votes(
    name: str, title: str, votes: Sequence[tuple[int, ...]], names: Sequence[str] = ()
) -> Iterator[str]:
    """The lines of a .soc file with some voters' orders, the most frequent first."""
    counted = Counter(votes).most_common()
    yield from _header(name, title, (len(votes[0]), len(votes), len(counted)), names)
    for order, count in counted:
        yield f"{count}: " + ",".join(map(str, order)) + "\n"
