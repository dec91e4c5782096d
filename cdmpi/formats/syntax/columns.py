"""Tables whose columns say more than the data: a number for each row, and names in a header."""

import csv
import re
from dataclasses import replace
from itertools import groupby

from ..text import excerpt, whole_number
from .document import Line, Part, words_of

_NUMBERED = re.compile(r"(?:\(\d+\)|\[\d+,?\]|\d+\)|\d+\.(?!\d))\s*(?=[^\s,;)\]}])(?!\d+\.(?:\s|$))")
_INDEX = {"", "index", "idx", "id", "row", "no", "no.", "nr", "number", "unnamed: 0"}
_VOTERS = {"count", "voters", "weight"}
_RULE = {"rule", "rules", "condition", "never condition", "never_condition", "never", "law"}
_ORDINALS = ["first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth"]


def counts_up(words: list[str]) -> bool:
    """Whether these are 0, 1, 2, ... or 1, 2, 3, ..."""
    numbers = list(map(whole_number, words))
    return numbers[0] in (0, 1) and numbers == list(range(numbers[0] or 0, (numbers[0] or 0) + len(numbers)))


def drop_numbering(part: Part) -> None:
    """Take the numbers off rows that begin with 1., 1), (1) or [1]."""
    if part.lines and _NUMBERED.match(part.lines[-1].text):
        part.source.leave_out("the row numbers")
        part.lines = [
            line.retyped(line.text[m.end() :]) if (m := _NUMBERED.match(line.text)) else line
            for line in part.lines
        ]


def without_first_column(part: Part, lines: list[Line]) -> list[Line]:
    """The lines without their first word, which is an index."""
    part.source.leave_out("the index column")
    return [line._replace(text=" ".join(line.words[1:]), words=line.words[1:]) for line in lines]


def drop_numbered_header(part: Part, lines: list[Line]) -> list[Line]:
    """The lines without pandas' header 0, 1, 2, ..., and without its index if there is one."""
    if (
        len(lines) < 2
        or not lines[0].words
        or whole_number(lines[0].words[0])
        or not counts_up(lines[0].words)
    ):
        return lines
    header, *rows = lines
    width = len(header.words)
    if all(len(line.words) == width + 1 and line.words[0].isdigit() for line in rows):
        part.source.skip(header.number, header.text)
        return without_first_column(part, rows)
    is_foreign = 0 not in (numbers := list(map(whole_number, rows[0].words))) or None in numbers
    if is_foreign and re.search("[,;\t]", header.text) and all(len(line.words) == width for line in rows):
        part.source.skip(header.number, header.text)
        return rows
    return lines


def _cells(line: Line, delimiter: str | None) -> list[str]:
    if delimiter is None:
        return line.text.split()
    try:
        return [
            cell.strip()
            for cell in next(csv.reader([line.text.strip("|")], delimiter=delimiter, skipinitialspace=True))
        ]
    except (csv.Error, StopIteration):
        return []


def _place(name: str, has_rule: bool) -> int | None:
    """Where a column stands among those of the data, if its name says."""
    if name in _RULE:
        return 1 << 30
    if name.split()[0] in _ORDINALS:
        return _ORDINALS.index(name.split()[0])
    if digits := re.fullmatch(r"\D*(\d{1,3})\D*", name):
        return int(digits[1])
    if name in ("order", "ranking") or (has_rule and name.startswith("tripl")):
        return 0
    return ord(name) if has_rule and len(name) == 1 else None


def by_header(part: Part, titles: list[Line], lines: list[Line]) -> list[Part] | None:
    """The rows with their data columns alone and in order, a part for each domain. None without a header."""
    return next((parts for title in reversed(titles) if (parts := _under_header(part, title, lines))), None)


def _under_header(part: Part, header: Line, lines: list[Line]) -> list[Part] | None:
    delimiter = next((mark for mark in "\t;|," if mark in header.text), None)
    names, first = [name.lower() for name in _cells(header, delimiter)], _cells(lines[0], delimiter)
    while len(names) > len(first) and not names[-1]:
        names.pop()
    lacks_index = len(first) == len(names) + 1 and first[0].isdigit()
    names = [""] * lacks_index + names
    if len(names) != len(first) or len(names) < 2 or not any(map(str.isalnum, header.text)):
        return None
    if sum(bool(cell) and not name for name, cell in zip(names, first, strict=True)) > 1:
        return None  # a title, with the empty cells that a spreadsheet gives it
    special = {"domain", "size"} | ({"n"} if "m" not in names else set())  # after m, n is an alternative
    data = [column for column, name in enumerate(names) if name not in _INDEX | _VOTERS | special]
    places = {
        column: place
        for column in data
        if (place := _place(names[column], bool(_RULE & set(names)))) is not None
    }
    is_numeric = any(re.search(r"\d", first[column]) for column in places)
    remarks = {column for column in data if column not in places and re.fullmatch(r"\D{2,}|", first[column])}
    if places and len(set(places.values())) == len(data) - len(remarks) * (is_numeric and bool(delimiter)):
        data = sorted(places, key=places.__getitem__)
    elif not data or (lacks_index and delimiter != "\t") or not delimiter:
        return None
    elif len(data) > 2 and not _RULE & set(names):
        part.source.doubt(header.number, "each row is read as an order, not as the ranks of these columns")
    if data == list(range(len(names))):
        return None
    for name in (name for column, name in enumerate(names) if column not in data and name not in special):
        part.source.leave_out(f"the column {excerpt(name)}" if name else "the index column")
    return _split(part, names, data, [(line, _cells(line, delimiter)) for line in lines])


def _split(part: Part, names: list[str], data: list[int], rows: list[tuple[Line, list[str]]]) -> list[Part]:
    for line, cells in rows:
        if len(cells) != len(names):
            raise part.source.error(
                line.number, f"this row has {len(cells)} cells, but the header has {len(names)}"
            )
        if "domain" in names and cells[names.index("domain")].lower() in ("", "nan", "n/a", "na"):
            raise part.source.error(line.number, "this row does not say which domain it belongs to")

    def domain(row: tuple[Line, list[str]]) -> str:
        return row[1][names.index("domain")] if "domain" in names else ""

    first_seen = dict.fromkeys(map(domain, rows))
    rank = {name: index for index, name in enumerate(first_seen)}
    parts = []
    for _, group in groupby(sorted(rows, key=lambda row: rank[domain(row)]), domain):
        parts.append(own := replace(part, claims=dict(part.claims), lines=[]))
        for line, cells in group:
            text = " ".join(cells[column] for column in data)
            own.lines.append(Line(line.number, " ".join(words := words_of(text)), words))
            for key in (name for name in ("n", "size") if name in names and names.index(name) not in data):
                value = whole_number(cells[names.index(key)])
                if value is None or own.claims.setdefault(key, (value, line.number))[0] != value:
                    raise part.source.error(
                        line.number, f"`{key}` must be one whole number for the whole domain"
                    )
    return parts
