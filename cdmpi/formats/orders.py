"""Lists of orders as papers print them, and the Umeå archive, which ends each domain with -1."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from ..errors import LimitError
from ..model.rules import MAX_N
from .entry import Entry, Hints
from .text import Document, Line, excerpt, whole_number

END = ["-1"]
Ranking = tuple[int, list[str]]  # a line number, and the alternatives as written


def split(line: Line) -> list[list[str]]:
    """The orders on a line: one in separate words, or any number written like 1234 or abcd."""
    words = [word.lower() for word in line.words]
    if len(words) == 1 or (len(words[0]) > 2 and all(sorted(word) == sorted(words[0]) for word in words)):
        return [list(word) for word in words]
    if len(groups := re.findall(r"[\[(]([^\[\]()]+)[\])]", line.text)) > 1:
        return [group.replace(",", " ").lower().split() for group in groups]
    return [[word if (value := whole_number(word)) is None else str(value) for word in words]]


def _body(document: Document) -> list[Line]:
    """Tell titles from orders by what the last order is made of."""
    last = next((line for line in reversed(document.lines) if line.words != END), None)
    if last is None:
        return []
    if any(whole_number(word) is not None for line in document.lines[-3:] for word in line.words):
        return document.body(lambda word: whole_number(word) is not None)
    known = set(split(last)[-1])
    return document.body(
        lambda word: word.lower() in known or 2 * len(known & set(word.lower())) > max(len(word), len(known))
    )


def read(document: Document, hints: Hints) -> Iterator[Entry]:
    blocks: list[list[Ranking]] = [[]]
    for line in _body(document):
        if line.words == END:
            blocks.append([])
        else:
            blocks[-1].extend((line.number, order) for order in split(line))
    is_archive = len(blocks) > 1 or hints.format == "umea" or document.path.name.startswith("mucds")
    if is_archive and len(blocks) > 1 and blocks[-1]:
        raise document.error(blocks[-1][-1][0], "the last domain does not end with -1; is the file cut off?")
    blocks = [block for block in blocks if block]
    padded = bool(blocks) and _is_padded(document, blocks, hints, is_archive)
    for block in blocks:
        entry = collect(document, [(number, order[padded:]) for number, order in block])
        if hints.n not in (None, entry.n):
            raise document.error(block[0][0], f"the orders have {entry.n} alternatives, not {hints.n}")
        yield entry


def _is_padded(document: Document, blocks: list[list[Ranking]], hints: Hints, is_archive: bool) -> bool:
    """Whether the 0 in front of every order is padding, or an alternative that is always first."""
    if any(order[0] != "0" for block in blocks for _, order in block):
        return False
    named = re.search(r"\bn=(\d+)", document.path.name)
    n = hints.n or (int(named[1]) if named else None)
    number, order = blocks[0][0]
    if n is None and is_archive:
        raise document.error(
            number,
            f"every order begins with 0, which may be padding or an alternative. Give --n {len(order) - 1}"
            f" if it is padding and --n {len(order)} if not, or put n=N in the file's name",
        )
    return n == len(order) - 1


def _fault(order: list[str], names: frozenset[str]) -> str:
    if foreign := set(order) - names:
        return f"this order has {excerpt(min(foreign))}, which the others do not"
    if repeated := [name for name, count in Counter(order).items() if count > 1]:
        return f"not an order: {excerpt(repeated[0])} occurs twice in it"
    return f"this order lacks {excerpt(min(names - set(order)))}"


def collect(document: Document, rankings: Sequence[Ranking]) -> Entry:
    """Number the alternatives 1..n in their natural order, and check that each order has them all."""
    # Go by the majority, so that a slip on the first line is blamed on that line.
    [(names, _)] = Counter(frozenset(order) for _, order in rankings[:9]).most_common(1)
    first = rankings[0][0]
    if len(names) > MAX_N:
        raise document.error(first, f"{len(names)} alternatives are past the limit of {MAX_N}", LimitError)
    numbers = sum(name.isdigit() for name in names)
    are_words = not numbers and any(len(name) > 1 for name in names)
    if (
        0 < numbers < len(names)
        or len(names) < 2
        or not "".join(names).isalnum()
        or (are_words and len(rankings) < 2)
    ):
        raise document.error(first, f"neither an order nor a rule: {excerpt(' '.join(rankings[0][1]))}")
    number_of = {
        name: x for x, name in enumerate(sorted(names, key=lambda s: (len(s) * bool(numbers), s)), 1)
    }
    orders = []
    for number, order in rankings:
        if len(order) != len(names) or names != set(order):
            raise document.error(number, _fault(order, names))
        orders.append(tuple(number_of[name] for name in order))
    return Entry(document.place(first), len(names), orders=orders)


def write(orders: Iterable[Sequence[int]], first: int = 1) -> Iterator[str]:
    names = ["", *(str(x + first) for x in range(MAX_N))]
    for order in orders:
        yield " ".join([names[x] for x in order]) + "\n"
