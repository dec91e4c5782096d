"""The checkpoint file: how far a step has come, and what it has found. docs/files.md has its form."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from . import hdf5
from .results import check_version

FORMAT_VERSION = 3  # 2 differs only in the version of HDF5
Piece = tuple[str, NDArray[Any]]  # some lines of a matrix, with its name


@dataclass
class Place:
    """How far a step has come."""

    stamp: str  # names the step and all that it depends on
    job: int = 0  # how many of the step's jobs are done
    length: int | None = None  # of the next job, if known
    undone: list[tuple[int, int]] | None = None  # its positions that are still to do; None for all
    tally: list[int] = field(default_factory=lambda: [0, 0])
    seconds: float = 0


@contextmanager
def writing(place: Place, stream: BinaryIO) -> Iterator[Callable[[Piece], None]]:
    """Write a checkpoint, piece by piece."""
    attributes = {name: getattr(place, name) for name in ("stamp", "job", "tally", "seconds")}
    with hdf5.writing(stream, {**attributes, "format_version": FORMAT_VERSION}) as writer:
        if place.undone is not None:
            writer.append("undone", np.array([*place.undone, (place.length, place.length)], np.int64))
        yield lambda piece: writer.append(f"lines/{piece[0]}", piece[1])


def read_place(path: Path) -> tuple[int, Place]:
    """The format version of a checkpoint, and its place."""
    with hdf5.reading(path) as reader:
        check_version(path, reader, FORMAT_VERSION)
        notes = reader.attributes
        if notes["format_version"] == 1:
            tally = (
                reader.array("arrays/tally").tolist() if "arrays/tally" in reader else [notes["merges"], 0]
            )
            if "arrays/last_lot" in reader:
                tally[1] = int(reader.array("arrays/last_lot")[0])
            undone = [(notes["done"], 1 << 62)]
            return 1, Place(notes["stamp"], notes["phase"], None, undone, tally, notes["seconds"])
        place = Place(notes["stamp"], notes["job"], tally=notes["tally"].tolist(), seconds=notes["seconds"])
        if "undone" in reader:
            *place.undone, (place.length, _) = map(tuple, reader.array("undone").tolist())
        return notes["format_version"], place


def read_pieces(path: Path, piece_bytes: int) -> Iterator[Piece]:
    """The lines in a checkpoint, in pieces of about so many bytes."""
    with hdf5.reading(path) as reader:
        for name in reader.names("lines"):
            lines = max(1, piece_bytes // reader.array(f"lines/{name}", 0, 1).nbytes)
            for start in range(0, reader.shape(f"lines/{name}")[0], lines):
                yield name, reader.array(f"lines/{name}", start, start + lines)
