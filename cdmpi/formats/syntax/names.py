"""Names of alternatives that have spaces in them, such as Grey Owl. Each is made one word."""

import re

from ..text import SPACE_IN_NAME
from .document import Part, words_of

_BETWEEN = re.compile(r"\"([^\"]*)\"|(?<!\w)'([^']*)'|([^,;|>≻→\t\"\[\](){}]+)")
_RULE = re.compile(r"\b\wN\d", re.IGNORECASE)


def are_spaced(cells: list[str]) -> bool:
    """Whether these are names, some with a space or an apostrophe. Several whole orders are not."""
    words = [words_of(cell) for cell in cells]
    long = [own for own in words if len(own) > 1]
    return (
        bool(long)
        and all(any(re.fullmatch(r"[^\W\d]{2,}\S*", word) for word in own) for own in long)
        and len({frozenset(own) for own in words}) == len(cells) > 1
        and not any(_RULE.search(cell) or ">" in cell for cell in cells)
    )


def joined(name: str) -> str:
    """A name as one word."""
    return SPACE_IN_NAME.join(name.split()).replace("'", "\u2019")


def _names(text: str) -> list[str]:
    cells = (
        "".join(groups).strip() for groups in _BETWEEN.findall(text.rpartition(":")[2].replace("->", ">"))
    )
    return [cell for cell in cells if re.search(r"[^\W\d]", cell)]


def join_spaced(part: Part) -> None:
    """Join the names in all lines, if the last lines have the same ones in different orders."""
    last = [_names(line.text) for line in part.lines[-8:]]
    for names in reversed(last):
        if are_spaced(names) and any(own != names and sorted(own) == sorted(names) for own in last):
            spaced = re.compile("|".join(map(re.escape, sorted(names, key=len, reverse=True))), re.IGNORECASE)
            part.lines = [line.retyped(spaced.sub(lambda m: joined(m[0]), line.text)) for line in part.lines]
            return
