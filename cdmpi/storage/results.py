"""Result files: one level's domains. docs/files.md describes the format."""

import hashlib
import json
import logging
import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from math import comb
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..model.rules import MAX_N, NAME_OF, only, triple_array
from . import hdf5, miswritten
from .patience import names_in

FORMAT_VERSION = 2
_CODES = bytes(NAME_OF)
_LEVEL_NAME = re.compile(r"n(\d{2,3})\.h5")


class How(IntEnum):
    """The values of /origin/how: the way in which a domain was found."""

    START = 0
    MERGE = 1
    RESTRICTION = 2
    EXCURSION = 3
    ENUMERATION = 4


def level_path(folder: Path, n: int) -> Path:
    """Return the path of the result file for n in an output folder."""
    return folder / f"n{n:02d}.h5"


def is_level_name(name: str) -> bool:
    """Return whether a search would take a file of this name for one of its levels."""
    return bool(_LEVEL_NAME.fullmatch(name))


def level_paths(folder: Path) -> dict[int, Path]:
    """Return the paths of the result files in a folder, by n."""
    matches = map(_LEVEL_NAME.fullmatch, names_in(folder))
    return dict(sorted((int(match[1]), folder / match[0]) for match in matches if match))


def is_from_a_search(attributes: dict[str, Any]) -> bool:
    """Tell whether a file's attributes are those of a search's level, and not of a file saved by a user."""
    return "config" in attributes


def is_by_score(attributes: dict[str, Any]) -> bool:
    """Tell whether a file's attributes are those of a level that the clique bound chose, not by size."""
    return "min_score" in json.loads(attributes.get("config", "{}"))


def check_version(path: Path, reader: hdf5.Reader, latest: int = FORMAT_VERSION) -> None:
    """Refuse a file that a later release has written."""
    version = reader.attributes["format_version"]
    if version > latest:
        raise InputError(f"{path}: its format version is {version}; upgrade cdmpi to read it")


def _stated_n(path: Path, reader: hdf5.Reader) -> int:
    check_version(path, reader)
    n, [count] = int(reader.attributes["n"]), reader.shape("size")
    is_whole = reader.array("size", 0, 1).dtype.kind != "f"
    if not (3 <= n <= MAX_N and is_whole and reader.shape("rules") == (count, comb(n, 3))):
        raise ValueError("/rules, /size and n do not agree")
    return n


def checked_n(path: Path, reader: hdf5.Reader) -> int:
    """Return a file's n, after checking that its version, its shapes and its /triples can be used."""
    n = _stated_n(path, reader)
    if not np.array_equal(reader.array("triples"), triple_array(n)):
        raise ValueError("/triples is not in lexicographic order")
    return n


def check_rules(lines: NDArray[Any], first_row: int) -> None:
    """Raise ValueError if some rows of /rules hold anything but never conditions."""
    if lines.itemsize != 1 or not only(lines.tobytes(), _CODES):
        row = first_row + int(np.isin(lines, list(_CODES)).all(axis=1).argmin())
        raise ValueError(f"row {row} of /rules holds something that is no never condition")


@dataclass(frozen=True)
class Summary:
    """The sizes and attributes of a result file. If it has no rows, the sizes are 0."""

    path: Path
    n: int
    count: int
    best: int
    median: int
    least: int
    ties: int  # rows with the best size
    above_least: int  # rows that are larger than the least
    attributes: dict[str, Any]


def with_own_names(text: str, identity: str) -> str:
    """Put `own_` before each name in a stored text that was a user's function, and has since become a key.

    Otherwise a clause on that function would be read as one on the key. `identity` is JSON that holds the
    search's identity, in which each function is "NAME FINGERPRINT".
    """
    for name in re.findall(r'"(closed|coherent|orbits|richness|symmetries) [0-9a-f]{16}"', identity):
        text = re.sub(rf'\b{name}(?=[<>!=]| [0-9a-f]{{16}}")', f"own_{name}", text)
    return text


def summarise(path: Path) -> Summary:
    """Read the summary of a result file."""
    with hdf5.reading(path) as reader:
        n, [count] = _stated_n(path, reader), reader.shape("size")
        places = (0, (count - 1) // 2, count - 1)
        best, median, least = (reader.array("size", at, at + 1)[0] if count else 0 for at in places)

        def size_at(row: int) -> Any:
            return reader.array("size", row, row + 1)[0]

        ties = bisect_left(range(count), True, key=lambda row: size_at(row) != best)
        above_least = bisect_left(range(count), True, key=lambda row: size_at(row) == least)
        notes = reader.attributes
    if "scope" in notes:
        notes = notes | {"scope": with_own_names(notes["scope"], str(notes.get("state")))}
    return Summary(path, n, count, int(best), int(median), int(least), ties, above_least, notes)


def _class_of(level: Summary) -> tuple[object, object]:
    config = json.loads(level.attributes["config"])
    return config["class"], config.get("rules")


def scope_of(levels: Sequence[Summary]) -> str | None:
    """Return one statement of what the levels of a complete search cover, or None for any other search."""
    complete = [level for level in levels if level.attributes.get("complete")]
    if not complete:
        part = levels[-1].attributes.get("scope") if levels else None
        return f"n={levels[-1].n} is not complete: it is {part}." if part else None
    statement = f"n={complete[-1].n} is complete: {complete[-1].attributes['scope']}."
    if is_by_score(complete[-1].attributes):
        statement += " These are bases, chosen by score, so the level may lack domains of any size."
    elif len(complete) > 1 and is_by_score(complete[-2].attributes):
        statement += (
            " Each level below holds the bases that the clique bound chose, by score and not by size."
        )
    elif len(complete) > 1 and _class_of(complete[-2]) != _class_of(complete[-1]):
        statement += " Each level below holds only the bases that obey those conditions."
    elif len(complete) > 1:
        statement += " Each stored level below is complete too, from the size that the bound asks of it."
    return statement


def attributes_of(path: Path) -> dict[str, Any]:
    """Return the attributes of a result file, and read none of its rows."""
    with hdf5.reading(path) as reader:
        return reader.attributes


def count_rows(path: Path) -> int:
    """Return the number of domains in a result file."""
    with hdf5.reading(path) as reader:
        return reader.shape("size")[0]


def count_sizes(path: Path) -> Counter[int]:
    """Return how many rows of a result file have each size, largest size first."""
    with hdf5.reading(path) as reader:
        counts: Counter[int] = Counter()
        for batch in reader.batches("size"):
            sizes, rows = np.unique(batch, return_counts=True)
            counts.update(dict(zip(map(int, sizes.tolist()), rows.tolist(), strict=True)))
        return Counter(dict(sorted(counts.items(), reverse=True)))


def digest_of_ids(path: Path) -> str:
    """Return a digest of the ids in a result file, which two files share if they hold the same classes."""
    digest = hashlib.sha256()
    with hdf5.reading(path) as reader:
        for batch in reader.batches("id"):
            digest.update(batch.astype("<u8").tobytes())
    return digest.hexdigest()[:16]


def id_sum(path: Path) -> int:
    """Return the sum of a result file's ids, modulo 2^64."""
    with hdf5.reading(path) as reader:
        return sum(int(batch.sum(dtype=np.uint64)) for batch in reader.batches("id")) % (1 << 64)


def warn_if_miswritten(path: Path, attributes: dict[str, Any]) -> None:
    """Warn if a file is one that an earlier release filled with the wrong domains."""
    if fault := miswritten.fault(path, attributes):
        logging.getLogger("cdmpi").warning("warning: %s", fault)


def first_origin(path: Path) -> tuple[How, int]:
    """Return how a result file's largest domain was found, and in which pass."""
    with hdf5.reading(path) as reader:
        return How(reader.array("origin/how", 0, 1)[0]), int(reader.array("origin/pass", 0, 1)[0])
