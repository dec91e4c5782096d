"""A result file in compressed parts, so that no rank needs to hold or to convert the whole of it."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from math import ceil, comb
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from .._version import __version__
from ..model.rules import triple_array
from . import hdf5, results

Piece = list[tuple[str, int, bytes]]  # chunks: each with its dataset and its first row

# The datasets with a short line for each row, besides /size.
_COLUMNS = {
    "id": ("u8", ()),
    "origin/how": ("u1", ()),
    "origin/parents": ("u8", (2,)),
    "origin/deleted": ("u1", (2,)),
    "origin/pass": ("u4", ()),
}
DATASETS = ("triples", "rules", "size", *_COLUMNS)


@dataclass(frozen=True)
class Shape:
    """How a result file is cut into chunks and pieces.

    A piece is some chunks of /rules, and the one chunk of each other dataset that has those rows.
    """

    n: int
    count: int
    size_type: str
    chunk_lines: int
    piece_lines: int

    @classmethod
    def of(cls, n: int, count: int, best: int, piece_lines: int) -> "Shape":
        """The shape of a file whose pieces have about so many rows."""
        # Rank 0 handles every chunk, so a large file has larger ones; they still fit HDF5's cache.
        chunk_bytes = 1 << 17 if count * comb(n, 3) < 1 << 28 else 1 << 20
        chunks = max(1, ceil(piece_lines / max(1, chunk_bytes // comb(n, 3))))
        lines = max(1, ceil(piece_lines / chunks))
        return cls(n, count, "u8" if best < 1 << 64 else f"S{len(str(best))}", lines, lines * chunks)

    @property
    def pieces(self) -> int:
        return ceil(self.count / self.piece_lines)

    @property
    def column_lines(self) -> int:
        return min(self.piece_lines, self.count)

    @property
    def columns(self) -> dict[str, tuple[str, tuple[int, ...]]]:
        return {"size": (self.size_type, ()), **_COLUMNS}

    def lines_of(self, piece: int) -> range:
        return range(
            min(piece * self.piece_lines, self.count), min((piece + 1) * self.piece_lines, self.count)
        )

    def compress(self, piece: int, rules: Iterable[NDArray[np.uint8]], columns: Mapping[str, Any]) -> Piece:
        """The compressed chunks of one piece. `rules` come in chunks; a column that is not given is 0."""
        lines = self.lines_of(piece)
        starts = lines[:: self.chunk_lines]
        chunks = [
            ("rules", at, hdf5.deflate(part, self.chunk_lines))
            for at, part in zip(starts, rules, strict=True)
        ]
        for name, (dtype, shape) in self.columns.items():
            column = np.zeros((len(lines), *shape), dtype)
            column[...] = columns.get(name, 0)
            chunks.append((name, lines.start, hdf5.deflate(column, self.column_lines)))
        return chunks


@contextmanager
def writing(shape: Shape, notes: Mapping[str, Any], stream: BinaryIO) -> Iterator[Callable[[Piece], None]]:
    """Write a result file, piece by piece."""
    header = {
        "format_version": results.FORMAT_VERSION,
        "n": shape.n,
        "version": __version__,
        "count": shape.count,
    }
    with hdf5.writing(stream, {**notes, **header}) as writer:
        triples = triple_array(shape.n)
        writer.create("triples", triples.shape, "u1", len(triples))
        writer.put_chunks([("triples", 0, hdf5.deflate(triples, len(triples)))])
        writer.create("rules", (shape.count, len(triples)), "u1", shape.chunk_lines)
        for name, (dtype, line) in shape.columns.items():
            writer.create(name, (shape.count, *line), dtype, shape.column_lines)
        yield writer.put_chunks


@dataclass(frozen=True)
class Chunk:
    """One chunk of a result file's rules, still compressed, with the same rows of the other datasets."""

    start: int
    leads_before: int  # rows with an even id
    shape: tuple[int, int]
    deflated: bytes
    columns: dict[str, NDArray[Any]]  # with one row more, if there is one: a dual follows its lead

    def rules(self, path: Path) -> NDArray[np.uint8]:
        with hdf5.blaming(path):
            rules = hdf5.inflate(self.deflated, self.shape)
            results.check_rules(rules, self.start)
            return rules


def count_lines(path: Path, n: int, leads_only: bool) -> int:
    """How many rows a level's file has, or how many of them are leads."""
    with hdf5.reading(path) as reader:
        if results.checked_n(path, reader) != n:
            raise ValueError(f"it is not the level with n = {n}")
        counts = (np.count_nonzero(ids % 2 == 0) if leads_only else len(ids) for ids in reader.batches("id"))
        return int(sum(counts))


def read(path: Path) -> Iterator[Chunk]:
    """The chunks of a result file, in order."""
    with hdf5.reading(path) as reader:
        (count, width), leads = reader.shape("rules"), 0
        lines = reader.chunk_lines("rules")
        batch = lines * ceil(hdf5.BATCH_LINES / lines)
        for first in range(0, count, batch):
            columns = {name: reader.array(name, first, first + batch + 1) for name in ("size", *_COLUMNS)}
            if any(len(column) != min(batch + 1, count - first) for column in columns.values()):
                raise ValueError("its datasets differ in length")
            for start in range(first, min(first + batch, count), lines):
                own = {name: column[start - first :][: lines + 1] for name, column in columns.items()}
                yield Chunk(
                    start, leads, (min(lines, count - start), width), reader.deflated("rules", start), own
                )
                leads += int(np.count_nonzero(own["id"][:lines] % 2 == 0))
