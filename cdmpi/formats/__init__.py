"""Reading domain files of every format, recognised by their contents."""

import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from ..errors import InputError
from ..storage import hdf5, results
from . import cdl, orders, preflib, rules_text
from .entry import FORMATS, TRIPLE_ORDERS, Entry, Hints
from .text import Document, read_bytes

__all__ = ["FORMATS", "TRIPLE_ORDERS", "Entry", "Hints", "files_in", "is_result", "read"]

_READERS = {"rules": rules_text, "soc": preflib, "cdl": cdl, "orders": orders, "umea": orders}


def is_result(path: Path) -> bool:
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


def read(path: Path, hints: Hints | None = None, top: int | None = None) -> Iterator[Entry]:
    """The domains of a file, or the first `top` of them."""
    if is_result(path):
        for index, (n, row, size) in enumerate(results.rows(path, top)):
            yield Entry(f"{path}, row {index}", n, row, size=size)
        return
    entries = _read_foreign(path, hints or Hints())
    first = next(entries, None)
    if first is None:
        raise InputError(f"{path}: holds no rules and no orders")
    yield first
    yield from islice(entries, None if top is None else top - 1)


def _read_foreign(path: Path, hints: Hints) -> Iterator[Entry]:
    data = read_bytes(path)
    if data.startswith(hdf5.MAGIC):
        raise InputError(f"{path}: a result file must be read in place, and not gzipped")
    if data and cdl.is_pickle(path, data):
        return cdl.read_pickle(path, data, hints)
    document = Document(path, data)
    recognised = (name for name in ("rules", "soc", "cdl") if _READERS[name].recognise(document))
    name = hints.format or next(recognised, "orders")
    entries: Iterator[Entry] = _READERS[name].read(document, hints)
    return entries
