"""The work done so far inside one step."""

from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._kernels.pool import Pool
from ..model.finds import BORN, CODE, DUAL_LABELS, IDENT, LABELS, ORIGINS, SIZE, Find
from . import hdf5
from .results import FORMAT_VERSION, check_version, size_array

_TEXTS = {"code": CODE, "labels": LABELS, "origins": ORIGINS, "dual_labels": DUAL_LABELS}


@dataclass
class Progress:
    """A step is a few jobs in turn. The first `done` tasks of job `phase` are in the pools."""

    stamp: str  # names the step and all that it depends on
    pools: dict[int, Pool]  # by n
    phase: int = 0
    done: int = 0
    merges: int = 0
    seconds: float = 0
    arrays: dict[str, NDArray[Any]] = field(default_factory=dict)  # other results, such as keys


def save(path: Path, progress: Progress) -> None:
    arrays = {f"arrays/{name}": array for name, array in progress.arrays.items()}
    for n, pool in progress.pools.items():
        columns: list[Any] = list(zip(*pool.survivors(), strict=True)) or [()] * 7
        arrays[f"{n}/size"] = size_array(columns[SIZE])
        arrays[f"{n}/pass"] = np.array(columns[BORN], np.uint32)
        arrays[f"{n}/id"] = np.array(columns[IDENT], np.uint64)
        for name, column in _TEXTS.items():
            arrays[f"{n}/{name}"] = np.frombuffer(b"".join(columns[column]), np.uint8)
            arrays[f"{n}/{name}_ends"] = np.cumsum([0, *map(len, columns[column])])
    names = ("stamp", "phase", "done", "merges", "seconds")
    attributes = {name: getattr(progress, name) for name in names}
    hdf5.write(path, arrays, {**attributes, "format_version": FORMAT_VERSION})


def restore(path: Path, progress: Progress) -> bool:
    """Bring a new step to where the checkpoint left it. False, with no change, if it is another's."""
    with hdf5.reading(path) as reader:
        check_version(path, reader)
        if reader.attributes["stamp"] != progress.stamp:
            return False
        finds = {n: _finds(reader, n) for n in progress.pools}
        arrays = {name: reader.array(f"arrays/{name}") for name in progress.arrays}
        counts = [reader.attributes[name] for name in ("phase", "done", "merges", "seconds")]
    for n, pool in progress.pools.items():
        pool.update(finds[n])
    for name, array in arrays.items():
        progress.arrays[name][...] = array
    progress.phase, progress.done, progress.merges, progress.seconds = counts
    return True


def _finds(reader: hdf5.Reader, n: int) -> list[Find]:
    def texts(name: str) -> list[bytes]:
        data = reader.array(f"{n}/{name}").tobytes()
        return [data[start:stop] for start, stop in pairwise(reader.array(f"{n}/{name}_ends").tolist())]

    sizes, passes, idents = (reader.array(f"{n}/{name}").tolist() for name in ("size", "pass", "id"))
    code, labels, origins, dual_labels = map(texts, _TEXTS)
    return list(zip(map(int, sizes), code, passes, labels, origins, idents, dual_labels, strict=True))
