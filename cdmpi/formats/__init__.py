"""Reading domain files of every format, recognised by their contents.

Every word of a file is accounted for: it is data, a claim that is checked, or skipped and reported.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..storage import hdf5, results
from .entry import FORMATS, READ_FORMATS, TRIPLE_ORDERS, Entry, Hints
from .forms import cdl, periodic, preflib, rules_text
from .layouts import lists, shapes
from .source import Account, Source
from .syntax import binary, columns, literals
from .syntax.document import Part, parts_of
from .text import read_bytes

__all__ = [
    "FORMATS",
    "READ_FORMATS",
    "TRIPLE_ORDERS",
    "Entry",
    "Hints",
    "entries_of",
    "files_in",
    "is_result",
    "n_in_name",
    "read",
]

UNFOLDING = 64  # how many values each byte of a pickle may stand for, through lists that it repeats


def is_result(path: Path) -> bool:
    """Whether a file is one of a search's HDF5 result files."""
    if path.suffix == ".h5":
        return True
    try:
        if not path.is_file():  # a pipe can be read only once
            return False
        with path.open("rb") as stream:
            return stream.read(len(hdf5.MAGIC)) == hdf5.MAGIC
    except OSError:
        return False


def files_in(path: Path) -> list[Path]:
    """The levels of a run or records folder, by n; or else the path itself."""
    if not path.is_dir():
        return [path]
    matches = [m for file in path.iterdir() if (m := re.fullmatch(r"n(\d+)\.(h5|txt|txt\.gz)", file.name))]
    if not matches:
        raise InputError(f"{path}: this folder has no files such as n09.h5 or n09.txt")
    return [path / m[0] for m in sorted(matches, key=lambda m: (int(m[1]), m[0]))]


def n_in_name(file: Path) -> int:
    """The n in the name of a run's or a records folder's file, such as n09.h5."""
    return int(file.name[1:].partition(".")[0])


def entries_of(path: Path, rows: results.Rows) -> Iterator[Entry]:
    """Some rows of a result file, as entries."""
    for index, (line, size) in enumerate(zip(rows.rules, rows.sizes.tolist(), strict=True), rows.first):
        yield Entry(f"{path}, row {index}", rows.n, line.tobytes(), size=size)


def read(path: Path, hints: Hints | None = None, top: int | None = None, start: int = 0) -> Iterator[Entry]:
    """The domains of a file, or the first `top` of them, from the one numbered `start`."""
    if is_result(path):
        for rows in results.rows(path, top, start):
            yield from entries_of(path, rows)
        return
    data, source = read_bytes(path), Source(path, Account())
    entries = list(islice(_read_foreign(source, data, hints or Hints()), top))
    if not entries:
        raise InputError(f"{path}: holds no rules and no orders")
    if (
        source.account.skipped
        or list(source.account.formats) != ["rules"]
        or not rules_text.size_in_header(data)
    ):
        source.account.tell(path, len(entries))  # which cdmpi's own text does not need
    yield from entries[start:]


def _read_foreign(source: Source, data: bytes, hints: Hints) -> Iterator[Entry]:
    if data.startswith(hdf5.MAGIC):
        raise source.error(0, "a result file must be read in place, and not compressed")
    if binary.is_npy(data) or binary.is_pickle(source, data):
        context = shapes.Context(replace(source, unit="list"), hints, {}, is_binary=not binary.is_npy(data))
        yield from _read_values(context, binary.load(source, data), UNFOLDING * len(data))
        return
    parts = parts_of(source, data)
    if any(map(periodic.recognise, parts)):
        if len(parts) > 1:
            raise source.error(parts[1].start, "a periodic file holds one domain, and no `n` or `size`")
        domain = periodic.read(parts[0])
        if source.account.skipped:
            source.reads_as("periodic rules")
            source.account.tell(source.path, 1)
        raise periodic.PeriodicFile(
            f"{source.path}: is periodic, and so a domain on any number of alternatives. `cdmpi verify`"
            " proves its growth, and `cdmpi convert FILE OUT --n N` cuts a finite domain from it",
            domain,
        )
    for part in parts:
        entries = _read_part(part, hints)
        first = next(entries, None)
        if first is None and len(parts) > 1:
            line = part.start or min((line for _, line in part.claims.values()), default=1)
            raise source.error(
                line, "the domain that begins here has no rules and no orders; is the file cut off?"
            )
        yield from chain([first] if first else [], entries)


def _read_values(context: shapes.Context, values: list[Any], most: int) -> Iterator[Entry]:
    value = values[0] if len(values) == 1 else values
    if value:
        yield from shapes.read(context, shapes.Tidier(context.source, most).tidy(value))


def _read_part(part: Part, hints: Hints) -> Iterator[Entry]:
    """The domains in one part of a text: as a literal, as a form that its lines show, or as lists."""
    if order := part.header("triple order"):
        hints = cdl.with_order(part.source, hints, order)
    values = literals.parse_with_strings(part.lines)
    if values is not None:
        context = shapes.Context(replace(part.source, unit="list"), hints, part.claims)
        return _read_values(context, values, 1 << 62)
    columns.drop_numbering(part)
    if hints.format == "rules" or (not hints.format and rules_text.recognise(part)):
        return rules_text.read(part, hints)
    if hints.format == "soc" or (hints.format in (None, "orders") and preflib.recognise(part)):
        return preflib.read(part, hints)
    return lists.read(part, hints)
