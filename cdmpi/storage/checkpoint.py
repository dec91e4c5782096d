"""The manifest of a checkpoint: how far a step has come, and which journals hold what it has found.

The manifest is `checkpoint.hdf`, and is renamed into place last. It says which positions of the step's jobs
are still to do. It also says how many bytes of each journal in `checkpoint.parts/` count, and gives their
checksum. In a depth-first search only rank 0 saves: its journal has the domains of the last level, and its
manifest has the ledger and the stacks, in `tables/`.

If a journal is missing, cut or damaged, the saves before the damage stand, and only the units of the later
ones are done again. If the manifest is damaged, its one step starts again.

This is format 4. Formats 1 to 3 are single files, which engine/runs/migration.py reads.
"""

import hashlib
import json
import os
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from . import atomic, hdf5
from .journals import SavedBytes
from .patience import patiently
from .results import check_version

FORMAT_VERSION = 4
TO_THE_END = 1 << 62  # the stop of a span that runs to the end of a job whose length is not known
Span = tuple[int, int]
Facts = tuple[Any, ...]  # all that a step's tasks depend on, as plain data


@dataclass
class Manifest:
    """The state of a step. Its jobs are numbered from 0, and one that is not in `todo` has not begun."""

    stamp: str  # names the step and all that it depends on
    todo: dict[int, list[Span]] = field(default_factory=dict)  # by job, the positions that are not done
    lengths: dict[int, int] = field(default_factory=dict)  # by job, where known
    tally: list[int] = field(default_factory=lambda: [0, 0])
    seconds: float = 0
    core_seconds: float = 0
    save_seconds: float = 0  # the longest that a save has taken
    token: str = field(default_factory=lambda: os.urandom(4).hex())  # in the names of its journals
    journals: dict[int, SavedBytes] = field(default_factory=dict)  # by the rank that wrote each
    # Whether journals say which unit found each candidate. Not after a migration, or if a job began again.
    is_traced: bool = True
    builds: str = field(default="", compare=False)  # that did the saved work; see engine/runs/builds.py
    # What a depth-first search saves besides: its ledger and its stacks. An empty table is not stored.
    tables: dict[str, np.ndarray] = field(default_factory=dict, compare=False)

    @property
    def jobs_done(self) -> int:
        return next(job for job in range(len(self.todo) + 1) if self.todo.get(job) != [])

    def journal(self, path: Path, rank: int) -> SavedBytes:
        """Return the journal that a rank appends to, given the manifest's own path."""
        return self.journals.get(rank) or SavedBytes(journals_folder(path) / f"{self.token}-{rank:05d}")


def stamp_of(facts: Facts) -> str:
    """Return the hash by which a step tells its own checkpoint from that of any other."""
    return hashlib.sha256(json.dumps(facts, default=str).encode()).hexdigest()


def journals_folder(path: Path) -> Path:
    """Return the folder that holds the journals of the manifest with this path."""
    return path.with_suffix(".parts")  # format 4 fixes this name


_NOTES = ("stamp", "tally", "seconds", "core_seconds", "save_seconds", "token")


def write(path: Path, manifest: Manifest) -> None:
    """Replace the stored manifest with this one. Its journals must be on the disk already."""
    atomic.sync_folder(journals_folder(path))
    notes = {name: getattr(manifest, name) for name in _NOTES}
    notes |= {
        "job": manifest.jobs_done,
        "builds": manifest.builds,
        "is_traced": int(manifest.is_traced),
        "format_version": FORMAT_VERSION,
    }
    tables = {
        "todo": [(job, *span) for job, spans in manifest.todo.items() for span in spans or [(0, 0)]],
        "lengths": list(manifest.lengths.items()),
        "parts": [(rank, journal.length, journal.checksum) for rank, journal in manifest.journals.items()],
    }
    with atomic.replacing(path) as stream, hdf5.writing(stream, notes) as writer:
        for name, rows in tables.items():
            writer.append(name, np.array(rows, np.int64))
        for name, table in manifest.tables.items():
            writer.append(f"tables/{name}", table)


def length(path: Path) -> int:
    """Return the bytes in a checkpoint's files: 0 if there is none, or if it is being removed."""
    try:
        return sum(file.stat().st_size for file in (path, *journals_folder(path).glob("*")))
    except OSError:
        return 0


def make_journals_folder(path: Path) -> None:
    """Make the folder for the journals of the manifest with this path, before any other rank looks for it."""
    try:
        journals_folder(path).mkdir(exist_ok=True)
    except OSError as error:
        raise atomic.failure(journals_folder(path), error) from None


def remove(path: Path) -> None:
    """Remove a checkpoint. The manifest goes first, so that none is ever left without its journals.

    The journals' folder stays. If it were made again, other hosts might still take its name for the old one.
    """
    try:
        patiently(lambda: path.unlink(missing_ok=True))
    except OSError as error:
        raise atomic.failure(path, error) from None
    with suppress(OSError):  # a journal that stays does no harm: no other step has its token
        for journal in journals_folder(path).iterdir():
            journal.unlink(missing_ok=True)


def remove_journals_folder(path: Path) -> None:
    """Remove the journals' folder if it is empty, when a run has no more steps."""
    with suppress(OSError):
        journals_folder(path).rmdir()


def read(path: Path) -> Manifest | None:
    """Read a checkpoint's manifest. Return None if the file is of an earlier format, which has none."""
    with hdf5.reading(path) as reader:
        check_version(path, reader, FORMAT_VERSION)
        if reader.attributes["format_version"] < FORMAT_VERSION:
            return None

        def rows(name: str) -> list[list[int]]:
            return list(reader.array(name).tolist()) if name in reader else []

        notes = {name: reader.attributes[name] for name in _NOTES}
        manifest = Manifest(**notes | {"tally": notes["tally"].tolist()})
        manifest.tables = {name: reader.array(f"tables/{name}") for name in reader.names("tables")}
        manifest.is_traced = bool(reader.attributes["is_traced"])
        manifest.lengths = {job: length for job, length in rows("lengths")}  # noqa: C416
        for job, start, stop in rows("todo"):
            spans = manifest.todo.setdefault(job, [])
            if start < stop:  # a finished job is stored as one empty span
                spans.append((start, stop))
        for rank, length, checksum in rows("parts"):
            manifest.journals[rank] = SavedBytes(manifest.journal(path, rank).path, length, checksum)
        return manifest
