"""Independent work on a stream of items, shared among the ranks, with the results in order."""

import time
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import TypeVar

from ..errors import CdmpiError
from .team import Team

Item = TypeVar("Item")
Piece = TypeVar("Piece")
ROUND_SECONDS = 0.5
MAX_BATCH = 2048


def _outcome(pieces: Iterator[Piece]) -> tuple[list[Piece], CdmpiError | None]:
    done: list[Piece] = []
    try:
        done.extend(pieces)
    except CdmpiError as error:
        return done, error
    return done, None


def _replay(done: list[Piece], error: CdmpiError | None) -> Iterator[Piece]:
    yield from done
    if error:
        raise error


def share_out(
    team: Team,
    items: Iterable[Item],
    work: Callable[[Item], Iterator[Piece]],
    take: Callable[[Item, Iterator[Piece]], None],
) -> None:
    """Rank 0 draws the items and takes what their work yields, errors too, as if it did the work itself."""
    if team.size == 1:
        for item in items:
            take(item, work(item))
        return
    source, length = iter(items), 1
    drawn: list[Item] = []
    failure: list[CdmpiError] = []  # of the drawing, kept until the items before it are taken

    def batches() -> Iterator[list[Item]]:
        while not failure:
            batch, error = _outcome(islice(source, length))
            failure.extend([error] if error else [])
            if not batch:
                return
            drawn.extend(batch)
            yield batch

    began = time.monotonic()
    for batch in team.hand_out(batches()):
        outcomes = team.bring([_outcome(work(item)) for item in batch or ()])
        with team.together():
            for item, outcome in zip(drawn, (one for some in outcomes for one in some), strict=True):
                take(item, _replay(*outcome))
        drawn.clear()
        is_short, began = time.monotonic() - began < ROUND_SECONDS, time.monotonic()
        length = min(2 * length, MAX_BATCH) if is_short else max(1, length // 2)
    team.agree(failure[0] if failure else None)
