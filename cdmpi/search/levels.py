"""Between lists of finds and result files. The ranks do the converting and the compressing."""

from collections.abc import Mapping, Sequence
from functools import lru_cache, partial
from math import comb
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .._kernels.canonical import Form
from .._kernels.triples import build
from ..finds import BORN, DUAL_LABELS, IDENT, ORIGIN, ORIGINS, SIZE, Find
from ..parallel import Job, Team, Tick
from ..rules import ROW_TO_TABLE, TABLE_TO_ROW, triple_array
from ..storage import hdf5, results
from .general import find_of
from .method import shown_table
from .steps import find_bytes

Row = tuple[Find, int]  # a find, and 1 for its dual


def unfold(finds: Sequence[Find], folded: bool) -> list[Row]:
    return [(find, side) for find in finds for side in ((0, 1) if folded and not find[DUAL_LABELS] else (0,))]


def fold(finds: Sequence[Find]) -> list[Find]:
    """Keep the lead of each dual pair, with the origins of both."""
    origins = {find[IDENT]: find[ORIGINS] for find in finds}
    return [
        (size, code, born, labels, own + origins.get(ident ^ 1, own), ident, dual_labels)
        for size, code, born, labels, own, ident, dual_labels in finds
        if ident % 2 == 0
    ]


@lru_cache(maxsize=1)
def _backwards(n: int) -> NDArray[np.intp]:
    """For each triple, the column that it has when the labels are reversed."""
    return np.lexsort(triple_array(n).T)[::-1].copy()


def _encode(n: int, rows: list[Row], lines: int, tick: Tick) -> list[bytes]:
    encoded, row = [], b""
    for find, side in rows:
        if not (side and row):  # a dual follows its lead
            row = shown_table(n, find).translate(TABLE_TO_ROW)
        # The dual's canonical labels are the lead's, backwards: iNj becomes (4 - i)N(4 - j).
        encoded.append((44 - np.frombuffer(row, np.uint8)[_backwards(n)]).tobytes() if side else row)
        tick()
    return [hdf5.pack(encoded[start : start + lines], lines) for start in range(0, len(encoded), lines)]


def save(
    team: Team, path: Path, n: int, finds: Sequence[Find], folded: bool, notes: Mapping[str, str | int | float]
) -> None:
    rows = unfold(finds, folded)
    lines = results.chunk_lines(n, len(rows))
    chunks = [b""] * -(-len(rows) // lines)

    def absorb(start: int, stop: int, packed: list[bytes]) -> None:
        chunks[start:stop] = packed

    def unit(start: int, stop: int) -> partial[list[bytes]]:
        return partial(_encode, n, rows[start * lines : stop * lines], lines)

    team.run(Job(np.ones(len(chunks), np.int64), lines * find_bytes(n), unit, absorb))
    width = ORIGIN.itemsize
    lineage = results.Lineage(
        np.array([find[IDENT] ^ side for find, side in rows], np.uint64),
        np.frombuffer(b"".join([find[ORIGINS][side * width : (side + 1) * width] for find, side in rows]), ORIGIN),
        np.array([find[BORN] for find, _ in rows], np.uint32),
    )
    results.write(path, n, chunks, [find[SIZE] for find, _ in rows], lineage, notes)


def _decode(n: int, rows: list[tuple[bytes, int, bytes]], keep_labels: bool, tick: Tick) -> list[Find]:
    finds = []
    for row, born, origin in rows:
        lattice = build(n, row.translate(ROW_TO_TABLE))
        finds.append(find_of(lattice.size(), Form(lattice), born, origin, keep_labels))
        tick()
    return finds


def load(team: Team, path: Path, n: int, folded: bool, keep_labels: bool) -> list[Find]:
    """The list that `save` wrote."""
    lineage = results.read_lineage(path)
    stored = list(results.rows(path))
    rows = [
        (row, born, origin.tobytes())
        for (_, row, _), born, origin in zip(stored, lineage.passes.tolist(), lineage.origins, strict=True)
    ]
    finds: list[Find] = [(0, b"", 0, b"", b"", 0, b"")] * len(rows)

    def absorb(start: int, stop: int, decoded: list[Find]) -> None:
        finds[start:stop] = decoded

    def unit(start: int, stop: int) -> partial[list[Find]]:
        return partial(_decode, n, rows[start:stop], keep_labels)

    team.run(Job(np.ones(len(rows), np.int64), comb(n, 3) + 50, unit, absorb))
    if [find[SIZE] for find in finds] != [size for _, _, size in stored]:
        raise hdf5.DamagedFile(f"{path}: damaged: its sizes are not those of its rules")
    return fold(finds) if folded else finds
