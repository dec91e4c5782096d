"""Between lists of finds and result files. The ranks do the converting and the compressing."""

from collections.abc import Mapping, Sequence
from functools import lru_cache, partial
from math import comb
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .._kernels.canonical import Form
from .._kernels.triples import build
from ..engine.launch import Team
from ..model.finds import BORN, DUAL_LABELS, IDENT, ORIGIN, ORIGINS, SIZE, Find
from ..model.rules import ROW_TO_TABLE, TABLE_TO_ROW, triple_array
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


def _encode(n: int, lines: int, rows: list[Row]) -> bytes:
    encoded, row = [], b""
    for find, side in rows:
        if not (side and row):  # a dual follows its lead
            row = shown_table(n, find).translate(TABLE_TO_ROW)
        # The dual's canonical labels are the lead's, backwards: iNj becomes (4 - i)N(4 - j).
        encoded.append((44 - np.frombuffer(row, np.uint8)[_backwards(n)]).tobytes() if side else row)
    return hdf5.pack(encoded, lines)


def save(
    team: Team,
    path: Path,
    n: int,
    finds: Sequence[Find],
    folded: bool,
    notes: Mapping[str, str | int | float],
) -> None:
    rows = unfold(finds, folded)
    lines = results.chunk_lines(n, len(rows))
    batches = [rows[start : start + lines] for start in range(0, len(rows), lines)]
    chunks = team.map(partial(_encode, n, lines), batches, [lines * find_bytes(n)] * len(batches))
    width = ORIGIN.itemsize
    lineage = results.Lineage(
        np.array([find[IDENT] ^ side for find, side in rows], np.uint64),
        np.frombuffer(
            b"".join([find[ORIGINS][side * width : (side + 1) * width] for find, side in rows]), ORIGIN
        ),
        np.array([find[BORN] for find, _ in rows], np.uint32),
    )
    results.write(path, n, chunks, [find[SIZE] for find, _ in rows], lineage, notes)


def _decode(n: int, keep_labels: bool, stored: tuple[bytes, int, bytes]) -> Find:
    row, born, origin = stored
    lattice = build(n, row.translate(ROW_TO_TABLE))
    return find_of(lattice.size(), Form(lattice), born, origin, keep_labels)


def load(team: Team, path: Path, n: int, folded: bool, keep_labels: bool) -> list[Find]:
    """The list that `save` wrote."""
    lineage = results.read_lineage(path)
    stored = list(results.rows(path))
    rows = [
        (row, born, origin.tobytes())
        for (_, row, _), born, origin in zip(stored, lineage.passes.tolist(), lineage.origins, strict=True)
    ]
    finds = team.map(partial(_decode, n, keep_labels), rows, [comb(n, 3) + 50] * len(rows))
    if [find[SIZE] for find in finds] != [size for _, _, size in stored]:
        raise hdf5.DamagedFile(f"{path}: damaged: its sizes are not those of its rules")
    return fold(finds) if folded else finds
