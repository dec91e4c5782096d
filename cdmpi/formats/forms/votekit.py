"""The CSV file of VoteKit's `RankProfile.to_csv`: candidates with labels, and then a table of ballots."""

import re
from collections.abc import Iterator
from dataclasses import replace

from ..entry import Entry, Hints
from ..source import Row
from ..syntax import names
from ..syntax.document import Part, words_of
from ..text import excerpt
from . import orders

_CANDIDATE = re.compile(r"\(([^()]*?):(?:\w+:)?([^():]*)\)")  # its name, perhaps its type, and its label


def recognise(part: Part) -> bool:
    """Whether a text begins as VoteKit's files do."""
    return bool(part.lines) and part.lines[0].text.startswith("VoteKit ")


def read(part: Part, hints: Hints) -> Iterator[Entry]:
    """The domain of the ballots that have any weight."""
    source, rows = part.source, []
    header = next((at for at, line in enumerate(part.lines) if line.text.startswith("Ranking_1")), 0)
    if header < 3:
        raise source.error(part.lines[0].number, "this VoteKit profile has no rankings")
    name_of = {label: names.joined(name) for name, label in _CANDIDATE.findall(part.lines[2].text)}
    source.note_spellings(name_of.values())
    source.reads_as("VoteKit ballots")
    for line in part.lines[header + 1 :]:
        ranking, _, rest = line.text.partition(",&,")
        places = [words_of(cell) for cell in re.findall(r"\{([^{}]*)\}", ranking)]
        if any(len(own) > 1 for own in places):
            raise source.error(line.number, "this order has a tie; a domain needs strict orders")
        if not re.match(r"\d", rest) or not places or any(not own or own[0] not in name_of for own in places):
            raise source.error(line.number, f"expected a ranking and its weight, found {excerpt(line.text)}")
        if re.match(r"0+(\.0*)?(,|$)", rest):
            source.skip(line.number, "an order with no voters")
        else:
            rows.append(orders.normalised(Row(line.number, [name_of[label] for (label,) in places])))
    if rows:
        yield orders.entry(source, rows, part.claims, replace(hints, format="orders", orders=None))
