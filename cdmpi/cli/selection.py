"""Choosing some of the domains in a file."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Iterator
from itertools import islice, takewhile
from pathlib import Path

from ..errors import InputError
from ..formats import Entry, is_result, read
from ..formats.loading import domain_of
from ..model.domain import Domain
from ..model.order_list import OrderList
from . import flags


def add_flags(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("which domains (default: of a result file the largest, else all)")
    choice = group.add_mutually_exclusive_group()
    choice.add_argument("--all", action="store_true")
    choice.add_argument("--top", type=flags.count, metavar="K", help="the first K")
    choice.add_argument("--row", type=flags.index, metavar="I", help="one, counted from 0")
    choice.add_argument("--size", type=flags.positive, metavar="S", help="those with S orders")
    flags.add_reading(parser)


def chosen(path: Path, arguments: Namespace) -> Iterator[tuple[str, Domain | OrderList]]:
    """Each chosen domain with its place in the file."""
    return among(read(path, flags.hints(arguments), arguments.top), path, arguments)


def among(
    entries: Iterable[Entry], path: Path, arguments: Namespace
) -> Iterator[tuple[str, Domain | OrderList]]:
    if arguments.row is not None:
        entries = islice(entries, arguments.row, arguments.row + 1)
    by_default = not (arguments.all or arguments.top or arguments.size)
    size, found = arguments.size, False
    if is_result(path):  # largest first, so the rest need not be read
        entries = takewhile(lambda entry: (entry.size or 0) >= (size or 0), entries)
    for entry in entries:
        if by_default and is_result(path):
            size = entry.size
        if size is None or entry.size in (None, size):
            domain = domain_of(entry)
            if size in (None, domain.size):
                if entry.orders is None and 0 in entry.row:
                    missing = f"{entry.row.count(0)} of {len(entry.row)} triples have no rule"
                    print(f"cdmpi: note: {entry.place}: {missing}", file=sys.stderr)
                found = True
                yield entry.place, domain
    if not found:
        raise InputError(f"{path}: holds no such domain")
