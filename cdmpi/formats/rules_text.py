"""Rules text: a line `a b c iNj` for each triple."""

import re
from bisect import bisect
from collections.abc import Iterator
from math import comb

from ..errors import LimitError
from ..model.rules import CODES, MAX_N, NAME_OF, triple_index, triples
from .entry import Entry, Hints
from .text import Document, Line, excerpt, whole_number

RULE = re.compile(r"\dN\d", re.IGNORECASE)
_NEXT_DOMAIN = re.compile(r"domain[\s,;]+\d+", re.IGNORECASE)


def recognise(document: Document) -> bool:
    def is_rule(words: list[str]) -> bool:  # and not a title that names one
        return any(map(RULE.fullmatch, words)) and 2 * sum(word[0].isdigit() for word in words) > len(words)

    return any(is_rule(line.words) for line in document.lines[:200])


def read(document: Document, hints: Hints) -> Iterator[Entry]:
    breaks = [0, *(number for number, text in document.comments if _NEXT_DOMAIN.fullmatch(text))]
    blocks: dict[int, list[Line]] = {}
    for line in document.body(lambda word: word[0].isdigit() or word[0] == "-"):
        blocks.setdefault(bisect(breaks, line.number) - 1, []).append(line)
    for index, lines in blocks.items():
        yield _entry(document, lines, breaks[index] if len(blocks) > 1 else 0, hints)


def _parse(document: Document, line: Line) -> tuple[int, int, int, int]:
    words = line.words
    if len(words) == 4:
        a, b, c = (whole_number(word.rstrip(":")) for word in words[:3])
        if a is not None and b is not None and c is not None:
            if words[3].upper() not in CODES:
                raise document.error(line.number, f"{excerpt(words[3])} is not a never condition such as 1N3")
            if not a < b < c:
                raise document.error(line.number, f"the triple {a} {b} {c} must be in increasing order")
            if c > MAX_N:
                raise document.error(line.number, f"alternative {c} is past the limit of {MAX_N}", LimitError)
            return a, b, c, CODES[words[3].upper()]
    if len(words) == 5 and words[3] == ":":
        return _parse(document, line._replace(words=[*words[:3], words[4]]))
    raise document.error(
        line.number, f"expected three alternatives and then a rule, found {excerpt(line.text)}"
    )


def _entry(document: Document, lines: list[Line], first: int, hints: Hints) -> Entry:
    rules = [_parse(document, line) for line in lines]
    stated, size = (whole_number(document.header(key, first, lines[0].number) or "") for key in ("n", "size"))
    stated = hints.n or stated
    lowest, highest = min(rule[0] for rule in rules), max(rule[2] for rule in rules)
    shift = int(lowest == 0)
    n = stated or highest + shift
    if n > MAX_N:
        raise document.error(lines[0].number, f"{n} alternatives are past the limit of {MAX_N}", LimitError)
    row = bytearray(comb(n, 3))
    for line, (a, b, c, code) in zip(lines, rules, strict=True):
        if c + shift > n:
            raise document.error(
                line.number, f"there is no alternative {c} among {n} counted from {1 - shift}"
            )
        index = triple_index(n, a + shift, b + shift, c + shift)
        if row[index] not in (0, code):
            earlier = lines[rules.index((a, b, c, row[index]))].number
            cause = f"the triple {a} {b} {c} already has the rule {NAME_OF[row[index]]}, on line {earlier}"
            raise document.error(line.number, cause)
        row[index] = code
    if shift and not stated and 0 in row:  # one mistyped 0 must not shift every label
        line = next(line for line, rule in zip(lines, rules, strict=True) if rule[0] == 0)
        raise document.error(
            line.number,
            "this counts from 0, but then some triples have no rule. If that is meant, add a line `# n: N`",
        )
    return Entry(document.place(lines[0].number), n, bytes(row), size=size)


def size_in_header(beginning: bytes) -> int | None:
    """Of a file that `write` wrote."""
    match = re.match(rb"# n: \d+\n# size: (\d+)\n", beginning)
    return int(match[1]) if match else None


def write(n: int, row: bytes, size: int) -> Iterator[str]:
    yield f"# n: {n}\n# size: {size}\n"
    for (a, b, c), code in zip(triples(n), row, strict=True):
        if code:
            yield f"{a} {b} {c} {NAME_OF[code]}\n"
