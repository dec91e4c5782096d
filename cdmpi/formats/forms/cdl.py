"""Read and write states of the Condorcet Domain Library (CDL). A state lists a rule id for each triple."""

import json
import pickle
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from math import comb

from ...errors import InputError, LimitError
from ...model.recount import count_orders
from ...model.rules import CODES, MAX_N, NAME_OF, triple_index, triples
from ..entry import TRIPLE_ORDERS, Entry, Export, Hints, Outgoing
from ..source import Source
from ..syntax import statements
from ..syntax.section import Line, Section, numbers
from ..syntax.words import key
from ..text import excerpt, whole_number

_IDS = set("0123456")
_CODE_OF_ID = [0, *(CODES[name] for name in ("1N3", "3N1", "2N3", "2N1", "1N2", "3N2"))]
_N_OF_LENGTH = {comb(n, 3): n for n in range(3, MAX_N + 1)}
_KEYS: dict[str, Callable[[tuple[int, int, int]], tuple[int, ...]]] = {
    "cdl": lambda t: (t[0], t[2], t[1]),
    "lex": lambda t: t,
    "colex": lambda t: t[::-1],
}
_SIZES_TRIED = 5


@lru_cache(maxsize=len(TRIPLE_ORDERS))
def _columns(n: int, order: str) -> list[int]:
    return [triple_index(n, *triple) for triple in sorted(triples(n), key=_KEYS[order])]


def _row(source: Source, line: Line, order: str) -> bytes:
    ids = [key(cell) for cell in line.cells if cell]
    if len(ids) not in _N_OF_LENGTH:
        raise source.error(line.number, f"a CDL state has one id per triple, but no n has {len(ids)} triples")
    if foreign := set(ids) - _IDS:
        advice = "For a file of another kind, give neither --triple-order nor --from cdl"
        raise source.error(line.number, f"{excerpt(min(foreign))} is not a CDL rule id, 0 to 6. {advice}")
    row = bytearray(len(ids))
    for column, value in zip(_columns(_N_OF_LENGTH[len(ids)], order), ids, strict=True):
        row[column] = _CODE_OF_ID[int(value)]
    return bytes(row)


def _fits_sizes(source: Source, lines: Sequence[Line], order: str) -> bool:
    """Return whether the last numbers beside most of the first states are their sizes, in a triple order."""
    fitting = 0
    for line in (line for line in lines[:_SIZES_TRIED] if line.beside and whole_number(line.beside[-1])):
        with suppress(LimitError):
            row = _row(source, line, order)
            fitting += count_orders(_N_OF_LENGTH[len(row)], row) == whole_number(line.beside[-1])
    return 2 * fitting > len(lines[:_SIZES_TRIED])


def _look_like_states(section: Section) -> bool:
    """Return whether a section's lines are states, though neither the file nor the user says so."""
    rows = [list(map(key, line.cells)) for line in section.lines[:1000]]
    is_too_short = len(rows[0]) == 1 and not section.is_pickle
    if (
        "key orders" in section.stated
        or is_too_short
        or not all(len(row) in _N_OF_LENGTH and _IDS.issuperset(row) for row in rows)
    ):
        return False
    are_orders = all(len(set(row)) == len(row) > 1 and set(row) == set(rows[0]) for row in rows)
    if are_orders or (len(rows[0]) <= 4 and not section.lines[0].is_bracketed):
        return are_orders and len(rows) == 1 and section.lines[0].is_bracketed
    # Orders in rows or in columns, with a slip in them, must not pass for states.
    ranked = sum(len(set(column)) == len(rows) > 2 for column in zip(*rows, strict=False))
    could_be_orders = 2 * ranked > len(rows[0]) or any(len(row) == 4 and len(set(row)) > 2 for row in rows)
    return section.is_pickle or ranked == len(rows[0]) == 4 or not could_be_orders


def read(section: Section, hints: Hints) -> list[Entry]:
    """Return a domain for each state in a section, or [] if its lines do not look like states."""
    source, lines, order = section.source, section.lines, hints.triple_order
    if not lines or not (hints.form or _look_like_states(section)):
        return []
    if hints.split == "columns":
        raise source.error(0, "--split columns does not suit CDL states")
    if not order and all(len({_row(source, line, own) for own in TRIPLE_ORDERS}) == 1 for line in lines):
        order = "cdl"
    has_sizes = order is not None and _fits_sizes(source, lines, order)
    for other in (own for own in TRIPLE_ORDERS if not has_sizes and _fits_sizes(source, lines, own)):
        raise source.error(0, f"the sizes beside these states are right with --triple-order {other}")
    if not order:
        advice = (
            "Give --triple-order cdl (from init_trs), lex or colex. For a `start`, use `cdmpi convert` first"
        )
        raise source.error(lines[0].number, f"a CDL state does not say how its triples are ordered. {advice}")
    entries = []
    for line in lines:
        size = whole_number(line.beside[-1]) if len(line.beside) > 1 - has_sizes else None
        bare = Entry(
            source.place(line.number), _N_OF_LENGTH[len(row := _row(source, line, order))], row, size=size
        )
        entries.append(section.entry(bare, numbers(bare.n), hints))
    return entries


def _state(domain: Outgoing, order: str) -> list[int]:
    [row] = domain.rows
    if not row:
        raise InputError("a CDL state needs three or more alternatives; write these as orders")
    if foreign := set(row) - set(_CODE_OF_ID):
        name = NAME_OF[min(foreign)]
        raise InputError(
            f"CDL has no id for the rule {name}; --canonical relabels the domain so that none occurs"
        )
    return [_CODE_OF_ID.index(row[column]) for column in _columns(domain.n, order)]


def write(export: Export) -> Iterator[str]:
    """Yield the lines of a file of CDL states, under a comment that records the triple order."""
    yield f"# triple order: {export.triple_order}\n"
    yield from statements.remarks(export.remarks)
    is_marked = len({tuple(domain.names) for domain in export.domains()}) > 1
    for number, domain in enumerate(export.domains(), 1):
        yield from [f"# domain {number}\n"] * is_marked
        yield from statements.declarations(domain.names if is_marked or number == 1 else ())
        yield json.dumps(_state(domain, export.triple_order)) + "\n"


def write_pickle(export: Export) -> Iterator[bytes]:
    """Yield a pickled list of states, as CDL's own scripts load it."""
    yield pickle.dumps([_state(domain, export.triple_order) for domain in export.domains()])
