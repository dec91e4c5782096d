"""Saving the work inside a step, and taking it up again on any number of ranks."""

from collections.abc import Iterator
from functools import partial
from math import ceil
from pathlib import Path

import numpy as np

from ..._kernels.lists.layout import CHANGED
from ...storage import checkpoint
from ...storage.checkpoint import Piece, Place
from ..jobs.step import Step
from ..lists.level import no_domains
from ..ranks.team import Array
from . import migration
from .writer import Writer

KEYS = "keys"  # its lines begin with their row; the other datasets are candidates, named by their n
PIECE_BYTES = 1 << 19


def _piece_lines(array: Array) -> int:
    return max(1, PIECE_BYTES // (array.itemsize * array.shape[1]))


def _pieces(step: Step) -> Iterator[Piece]:
    for n, candidates in step.candidates.items():
        packed = candidates.owned.view()
        for start in range(0, len(packed), lines := _piece_lines(packed)):
            part = packed[start : start + lines]
            yield str(n), part[candidates.layout.fields(part)["flags"] & CHANGED > 0]  # files have the rest
    if step.keys is not None:
        keys, rows = step.keys.local, step.keys.rows.astype(np.uint64)
        for start in range(0, len(keys), lines := _piece_lines(keys)):
            part = np.column_stack([rows[start : start + lines], keys[start : start + lines]])
            yield KEYS, part[part[:, 1:].any(axis=1)]


def save(writer: Writer, path: Path, step: Step, place: Place) -> None:
    """Write a checkpoint of a step."""
    arrays = [candidates.owned.view() for candidates in step.candidates.values()]
    arrays += [] if step.keys is None else [step.keys.local]
    [count] = step.team.count(sum(ceil(len(array) / _piece_lines(array)) for array in arrays))
    writer.write(path, partial(checkpoint.writing, place), _pieces(step), count)
    writer.settle()


def restore(path: Path, step: Step, stamp: str, earlier: migration.Description) -> Place | None:
    """Bring a new step to where the checkpoint left it. None, with no change, if that is another's.

    If the file proves damaged, what was read from it stays: all of that is work truly done.
    """
    team = step.team
    version, place = team.on_first(partial(checkpoint.read_place, path))
    if version == 1:
        place, pieces = migration.read(path, step, place, earlier, stamp, KEYS)
    else:
        pieces = checkpoint.read_pieces(path, PIECE_BYTES)
    if place.stamp != stamp:
        return None
    empty = {str(n): no_domains(candidates.layout) for n, candidates in step.candidates.items()}
    names = [*empty, KEYS]
    for piece in team.hand_out(pieces):
        name, lines = piece or ("", np.zeros(0, np.uint8))
        present = team.greatest(np.array([name == other for other in names], np.int64))
        for other in (names[index] for index in np.flatnonzero(present).tolist()):
            if other != KEYS:
                candidates, packed = step.candidates[int(other)], lines if name == other else empty[other]
                if candidates.layout.has_history:
                    candidates.layout.fields(packed)["row"] = -1
                candidates.add(packed)
            elif step.keys is not None:
                keyed = lines if name == KEYS else np.zeros((0, 1 + step.keys.local.shape[1]), np.uint64)
                step.keys.store(keyed[:, 0].astype(np.int64), keyed[:, 1:])
    return place
