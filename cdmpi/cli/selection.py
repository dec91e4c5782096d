"""Choosing some of the domains in a file or a folder, and working on each."""

import sys
from argparse import ArgumentParser, Namespace
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import islice
from pathlib import Path
from typing import TypeVar

from ..analysis import where
from ..analysis.facts import Facts
from ..engine.ranks.console import Progress
from ..engine.ranks.streams import Pace, share_out
from ..engine.ranks.team import Team
from ..errors import InputError, located
from ..formats import Entry, entries_of, files_in, is_result, read
from ..formats.domains.loading import domain_of
from ..formats.forms.periodic import PeriodicFile
from ..model.domain import Domain, OrderList
from ..storage import results
from . import flags

Piece = TypeVar("Piece")


@dataclass(frozen=True)
class Item:
    """One chosen domain, and where it was read."""

    path: Path
    row: int
    place: str
    domain: Domain | OrderList
    facts_of: Callable[[Domain | OrderList], Facts]
    names: tuple[str, ...] = ()  # of its alternatives in the file, unless those are 1..n

    @cached_property
    def facts(self) -> Facts:
        """The domain's properties, shared by the selection and the output."""
        return self.facts_of(self.domain)


@dataclass(frozen=True)
class Block:
    """Some rows of a file. Those of a result file stay in their arrays, so that rank 0 has little to do."""

    path: Path
    first: int
    rows: results.Rows | list[Entry]
    rows_in_file: int

    def entries(self) -> Iterable[Entry]:
        return self.rows if isinstance(self.rows, list) else entries_of(self.path, self.rows)


Work = Callable[[Item], Iterator[Piece]]
Take = Callable[[Iterable[Piece]], None]


def add_flags(parser: ArgumentParser) -> None:
    """Add the flags that choose domains, and those that say how to read them."""
    group = parser.add_argument_group("which domains (default: of a result file the largest, else all)")
    group.add_argument(
        "--where",
        type=flags.parsed(where.parse),
        action="extend",
        metavar="CLAUSES",
        help="all with these properties, such as 'copious=false,size>=480'",
    )
    choice = group.add_mutually_exclusive_group()
    choice.add_argument("--all", action="store_true")
    choice.add_argument("--top", type=flags.count, metavar="K", help="the first K of each file")
    choice.add_argument("--row", type=flags.index, metavar="I", help="one, counted from 0")
    choice.add_argument("--size", type=flags.positive, metavar="S", help="those with S orders")
    flags.add_reading(parser)
    flags.add_progress(parser)


def _pieces(work: Work[Piece], item: Item) -> Iterator[Piece]:
    with located(item.place):
        yield from work(item)


class Selection:
    """The domains that a command's flags choose, shared out among the ranks."""

    def __init__(
        self, arguments: Namespace, team: Team, records: Mapping[int, int] | None = None, abundance: int = 5
    ) -> None:
        """`records` and `abundance` are passed to each domain's `Facts`."""
        self.arguments, self.team = arguments, team
        self._facts_of = partial(Facts, records=records or {}, abundance_up_to=abundance)
        by_size = [where.Clause("size", "=", arguments.size)] if arguments.size else []
        self.where = where.Where([*by_size, *(arguments.where or ())])
        self.found: Counter[Path] = Counter()  # on rank 0
        self._console = Progress(arguments.progress, team)
        self._pace = Pace()
        self._shares_terminal = sys.stdout.isatty()

    def blocks(self, paths: Iterable[Path]) -> Iterator[Block]:
        """The rows that may be chosen."""
        given = self.arguments
        first, top = 0, None if given.where else given.top
        if given.row is not None:
            first, top = given.row, given.row + 1
        for path in paths:
            if is_result(path):
                yield from self._of_result(path, first, top)
            else:  # which is read whole in any case
                entries = self._entries(path, top)
                for start, stop in self._spans(path, first, len(entries)):
                    yield Block(path, start, entries[start:stop], len(entries))

    def _entries(self, path: Path, top: int | None) -> list[Entry]:
        try:
            return list(read(path, flags.hints(self.arguments), top))
        except PeriodicFile as found:
            if not (n := self.arguments.n):
                raise
            return [Entry(str(path), n, found.domain.cut(n))]

    @property
    def is_default(self) -> bool:
        """Whether no flag chooses, so that a result file gives its largest."""
        given = self.arguments
        return not (given.all or given.top or self.where.clauses or given.row is not None)

    def _of_result(self, path: Path, first: int, top: int | None) -> Iterator[Block]:
        least, count = self.where.least_size, results.count_rows(path)
        for rows in results.rows(path, top, first):
            least = int(rows.sizes[0]) if self.is_default and not rows.first else least
            large = int((rows.sizes >= least).sum()) if self.where.may_admit("n", rows.n) else 0
            for start, stop in self._spans(path, 0, large):
                yield Block(path, rows.first + start, rows.part(start, stop), count)
            if large < len(rows) or self._has_enough(path):  # the largest come first
                return

    def _spans(self, path: Path, start: int, stop: int) -> Iterator[tuple[int, int]]:
        while start < stop and not self._has_enough(path):
            yield start, (start := min(start + self._pace.length, stop))

    def _has_enough(self, path: Path) -> bool:
        return bool(self.arguments.top and self.found[path] >= self.arguments.top)

    def _admits(self, item: Item) -> bool:
        with located(item.place):
            return not self.where.clauses or bool(item.domain.size and self.where.admits(item.facts))

    def _work(self, block: Block, work: Work[Piece]) -> Iterator[Iterable[Piece]]:
        for row, entry in enumerate(block.entries(), block.first):
            # A result file's sizes are trusted, and any other's are recounted first.
            if not (isinstance(block.rows, list) or self.where.may_admit("size", entry.size)):
                continue
            if self._admits(
                item := Item(block.path, row, entry.place, domain_of(entry), self._facts_of, entry.names)
            ):
                if entry.orders is None and 0 in entry.row:
                    missing = f"{entry.row.count(0)} of {len(entry.row)} triples have no rule"
                    print(f"cdmpi: note: {entry.place}: {missing}", file=sys.stderr)
                pieces = _pieces(work, item)
                yield pieces if self.team.size == 1 else list(pieces)

    def _take(self, block: Block, chosen: Iterator[Iterable[Piece]], take: Take[Piece]) -> None:
        top = self.arguments.top
        for pieces in islice(chosen, top and top - self.found[block.path]):
            self.found[block.path] += 1
            if self._shares_terminal:
                self._console.make_way()
            take(pieces)
        sys.stdout.flush()
        self._console.show(f"{block.path}:", (block.first + len(block.rows)) / block.rows_in_file)

    def each(self, blocks: Iterable[Block], work: Work[Piece], take: Take[Piece]) -> None:
        """`work` yields something for a chosen domain, on any rank. Rank 0 takes that in order."""
        try:
            share_out(
                self.team, blocks, partial(self._work, work=work), partial(self._take, take=take), self._pace
            )
        finally:
            self._console.hide()

    def require_some(self, path: Path) -> None:
        """Refuse a selection that found nothing. Only rank 0 knows."""
        if not self.found:
            raise InputError(f"{path}: holds no such domain")

    def only(self, path: Path) -> Item:
        """The one domain that is chosen from a file or a folder. More or fewer are refused."""
        items: list[Item] = []

        def take(chosen: Iterable[Item]) -> None:
            items.extend(chosen)
            if len(items) > 1:
                advice = "name one of its files, or give --where n=N" if path.is_dir() else "give --row 0"
                raise InputError(
                    f"{path}: this takes one domain, and several are chosen; {advice} or --top 1"
                )

        self.each(self.blocks(files_in(path)), lambda item: iter([item]), take)
        self.require_some(path)
        return items[0]
