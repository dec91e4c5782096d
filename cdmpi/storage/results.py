"""Result files: one level's domains. docs/files.md describes the format."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import comb
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._version import __version__
from ..errors import InputError
from ..model.finds import ORIGIN
from ..model.rules import MAX_N, NAME_OF, only, triple_array
from . import hdf5

FORMAT_VERSION = 1
_CODES = bytes(NAME_OF)


def level_path(folder: Path, n: int) -> Path:
    return folder / f"n{n:02d}.h5"


def level_paths(folder: Path) -> dict[int, Path]:
    """The result files of a run, by n."""
    found = {
        int(m[1]): path for path in folder.glob("n*.h5") if (m := re.fullmatch(r"n(\d{2,3})", path.stem))
    }
    return dict(sorted(found.items()))


def chunk_lines(n: int, count: int) -> int:
    return max(1, min(count, (1 << 17) // comb(n, 3)))


def size_array(sizes: Sequence[int]) -> NDArray[Any]:
    if max(sizes, default=0) < 1 << 64:
        return np.array(sizes, np.uint64)
    return np.array([str(size).encode() for size in sizes])


@dataclass(frozen=True)
class Lineage:
    """For each row: its fingerprint, its ORIGIN record, and the pass that found it."""

    idents: NDArray[np.uint64]
    origins: NDArray[np.void]
    passes: NDArray[np.uint32]


def write(
    path: Path,
    n: int,
    chunks: Sequence[bytes],
    sizes: Sequence[int],
    lineage: Lineage,
    attributes: Mapping[str, str | int | float],
) -> None:
    count, columns = len(sizes), comb(n, 3)
    rules = hdf5.Packed((count, columns), chunk_lines(n, count), chunks)
    arrays: dict[str, NDArray[Any] | hdf5.Packed] = {
        "rules": rules if count else np.zeros((0, columns), np.uint8),
        "size": size_array(sizes),
        "triples": triple_array(n),
        "id": lineage.idents,
        "origin/how": lineage.origins["how"],
        "origin/parents": lineage.origins["parents"],
        "origin/deleted": lineage.origins["deleted"],
        "origin/pass": lineage.passes,
    }
    header = {"format_version": FORMAT_VERSION, "n": n, "version": __version__, "count": count}
    hdf5.write(path, arrays, {**attributes, **header})  # type: ignore[dict-item]


def check_version(path: Path, reader: hdf5.Reader) -> None:
    version = reader.attributes["format_version"]
    if version > FORMAT_VERSION:
        raise InputError(f"{path}: its format version is {version}; upgrade cdmpi to read it")


@dataclass(frozen=True)
class Summary:
    path: Path
    n: int
    sizes: list[int]
    attributes: dict[str, Any]

    @property
    def best(self) -> int | None:
        return self.sizes[0] if self.sizes else None

    @property
    def ties(self) -> int:
        """How many domains have the best size."""
        return self.sizes.count(self.sizes[0]) if self.sizes else 0


def _summary(path: Path, reader: hdf5.Reader) -> Summary:
    check_version(path, reader)
    n, sizes = int(reader.attributes["n"]), reader.array("size")
    if not 3 <= n <= MAX_N or sizes.dtype.kind == "f" or reader.shape("rules") != (len(sizes), comb(n, 3)):
        raise ValueError("/rules, /size and n do not agree")
    return Summary(path, n, [int(size) for size in sizes.tolist()], reader.attributes)


def summarise(path: Path) -> Summary:
    with hdf5.reading(path) as reader:
        return _summary(path, reader)


def rows(path: Path, top: int | None = None) -> Iterator[tuple[int, bytes, int]]:
    """n, the row of rules and the stated size of each domain, a few megabytes at a time."""
    with hdf5.reading(path) as reader:
        summary = _summary(path, reader)
        n, sizes = summary.n, summary.sizes[:top]
        if not np.array_equal(reader.array("triples"), triple_array(n)):
            raise ValueError("/triples is not in lexicographic order")
        batch = 16 * chunk_lines(n, len(sizes))
        for start in range(0, len(sizes), batch):
            for index, line in enumerate(reader.array("rules", start, min(start + batch, len(sizes))), start):
                row = line.tobytes()
                if len(row) != len(line) or not only(row, _CODES):
                    raise ValueError(f"row {index} of /rules holds something that is no never condition")
                yield n, row, sizes[index]


def read_lineage(path: Path) -> Lineage:
    with hdf5.reading(path) as reader:
        idents = reader.array("id")
        origins = np.zeros(len(idents), ORIGIN)
        for field in ("how", "parents", "deleted"):
            origins[field] = reader.array(f"origin/{field}")
        return Lineage(idents, origins, reader.array("origin/pass"))
