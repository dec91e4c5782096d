"""Choosing some of the domains in a file or a folder, and working on each."""

import sys
import time
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import TypeVar

from ..analysis import where
from ..analysis.facts import Facts
from ..engine.console import Console
from ..engine.mapping import share_out
from ..engine.team import Team
from ..errors import InputError
from ..formats import Entry, is_result, read
from ..formats.loading import domain_of
from ..model.domain import Domain
from ..model.order_list import OrderList
from ..storage import results
from . import flags

Piece = TypeVar("Piece")
QUIET_SECONDS = 1.0  # before progress is shown


@dataclass(frozen=True)
class Item:
    path: Path
    row: int
    rows: int
    entry: Entry


def _clauses(text: str) -> list[where.Clause]:
    try:
        return where.parse(text)
    except InputError as error:
        raise ArgumentTypeError(str(error)) from None


def add_flags(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("which domains (default: of a result file the largest, else all)")
    group.add_argument(
        "--where",
        type=_clauses,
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


class Selection:
    def __init__(self, arguments: Namespace, team: Team) -> None:
        self.arguments, self.team = arguments, team
        by_size = [where.Clause("size", "=", arguments.size)] if arguments.size else []
        self.where = where.Where([*by_size, *(arguments.where or ())])
        self.found: Counter[Path] = Counter()  # on rank 0
        self._console = Console(team, arguments.progress, time.monotonic(), sys.stderr)
        self._show_at = time.monotonic() + QUIET_SECONDS
        self._shares_terminal = sys.stdout.isatty()

    def items(self, paths: Iterable[Path]) -> Iterator[Item]:
        top = None if self.arguments.where else self.arguments.top
        for path in paths:
            entries = read(path, flags.hints(self.arguments), top)
            if is_result(path):
                yield from self.among(path, entries, results.count_rows(path))
            else:  # which is read whole in any case
                yield from self.among(path, listed := list(entries), len(listed))

    def among(self, path: Path, entries: Iterable[Entry], rows: int) -> Iterator[Item]:
        """Those that may be chosen, by what the file states."""
        given, is_sorted, least = self.arguments, is_result(path), self.where.least_size
        only_largest = is_sorted and not (
            given.all or given.top or self.where.clauses or given.row is not None
        )
        for row, entry in enumerate(entries):
            least = (entry.size or 0) if only_largest and not row else least
            if is_sorted and ((entry.size or 0) < least or not self.where.may_admit("n", entry.n)):
                return
            if self._has_enough(path) or (given.row is not None and row > given.row):
                return
            if given.row in (None, row) and self.where.may_admit("size", entry.size):
                yield Item(path, row, rows, entry)

    def _has_enough(self, path: Path) -> bool:
        return bool(self.found[path] == self.arguments.top)

    def each(
        self,
        items: Iterable[Item],
        work: Callable[[Item, Domain | OrderList], Iterator[Piece]],
        take: Callable[[Iterator[Piece]], None],
    ) -> None:
        """`work` yields something for each chosen domain, on any rank. Rank 0 takes that in order."""

        def work_if_chosen(item: Item) -> Iterator[Piece]:
            domain, entry = domain_of(item.entry), item.entry
            try:
                if not self.where.clauses or (domain.size and self.where.admits(Facts(domain, {}))):
                    if entry.orders is None and 0 in entry.row:
                        missing = f"{entry.row.count(0)} of {len(entry.row)} triples have no rule"
                        print(f"cdmpi: note: {entry.place}: {missing}", file=sys.stderr)
                    yield from work(item, domain)
            except InputError as error:
                raise type(error)(f"{entry.place}: {error}") from None

        def take_if_chosen(item: Item, pieces: Iterator[Piece]) -> None:
            if not self._has_enough(item.path) and (first := next(pieces, None)) is not None:
                self.found[item.path] += 1
                if self._shares_terminal:  # where output is a sign of life, and a bar would be in its way
                    self._console.hide()
                    self._show_at = time.monotonic() + QUIET_SECONDS
                take(chain([first], pieces))
            if time.monotonic() > self._show_at:
                self._console.show(f"{item.path}:", (item.row + 1) / item.rows)
                self._show_at = time.monotonic() + 0.1

        try:
            share_out(self.team, items, work_if_chosen, take_if_chosen)
        finally:
            self._console.hide()

    def require_some(self, path: Path) -> None:
        """On rank 0."""
        if not self.found:
            raise InputError(f"{path}: holds no such domain")
