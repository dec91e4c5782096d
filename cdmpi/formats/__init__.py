"""Reading domain files of every format, recognised by their contents.

Every word of a file is accounted for: it is data, a claim that is checked, or skipped and reported.
reading.py has the stages.
"""

import re
from collections.abc import Iterator
from pathlib import Path

from ..errors import InputError
from ..storage import hdf5, results
from . import reading
from .entry import FORMATS, READ_FORMATS, TRIPLE_ORDERS, Entry, Hints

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
    yield from reading.read(path, hints or Hints(), top)[start:]
