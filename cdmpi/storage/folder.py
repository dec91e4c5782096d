"""An output folder: its result files, its checkpoint, and the state of the run that fills it."""

import json
import os
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..errors import InputError
from . import atomic, checkpoint, damage, miswritten, results
from .hdf5 import DamagedFile
from .lock import Lock
from .patience import PASSING, read_if_there

STATE = "state.json"
CHECKPOINT = "checkpoint.hdf"  # not .h5, so that *.h5 names results alone
VERDICTS = "verdicts.json"  # some values that a user's functions gave
RESTARTED = ".restarted"  # the last job dropped a checkpoint, since a user's function may have changed


@dataclass(frozen=True)
class Survey:
    """What an output folder holds."""

    state: dict[str, Any] | None  # the newest that any file records
    levels: dict[int, results.Summary]
    damaged: dict[int, DamagedFile]
    stated: dict[str, Any] | None  # the state in state.json

    @property
    def lost(self) -> list[int]:
        """Return the n of each level that the state counts on, but that has no file."""
        state = self.state or {}
        needed = set(map(int, state.get("quotas", ())))
        if state.get("finished") and state["identity"].get("command") == "enumerate":
            needed.add(state["identity"]["n"])  # the lower levels may be deleted
        return sorted(needed - set(self.levels) - set(self.damaged))


def survey(folder: Path, thorough: bool = False) -> Survey:
    """Look at a folder without changing it. Unless `thorough`, only a few sizes are read from each file.

    Each result file carries the state that its writing brought about. So a step is done as soon as
    its file is in place, and losing state.json loses nothing.
    """
    levels, damaged, texts = {}, {}, []
    for n, path in results.level_paths(folder).items():
        try:
            summary = results.summarise(path)
            texts.append(summary.attributes.get("state", ""))
            if thorough:
                damage.check_result(path)
            levels[n] = summary
        except DamagedFile as error:
            damaged[n] = error
    stated = parse_state(read_if_there(folder / STATE))
    states = [state for state in (*map(parse_state, texts), stated) if state]
    state = max(reversed(states), key=lambda state: state["steps"], default=None)
    if state and state["format_version"] > results.FORMAT_VERSION:
        raise InputError(f"{folder}: a later cdmpi wrote this run; upgrade to read it")
    return Survey(state, levels, damaged, stated)


def _checksum(state: dict[str, Any]) -> int:
    return zlib.crc32(json.dumps(state, sort_keys=True).encode())


def parse_state(text: str | bytes) -> dict[str, Any] | None:
    """Return the run's state that a text holds, or None if the text is damaged."""
    try:
        state = json.loads(text)
    except ValueError:
        return None
    if not (isinstance(state, dict) and {"steps", "identity", "format_version"} <= state.keys()):
        return None
    stated = state.pop("checksum", None)
    is_sound = state["format_version"] == 1 if stated is None else stated == _checksum(state)
    identity = json.dumps(state["identity"])
    state["identity"] = json.loads(results.with_own_names(identity, identity))
    return state if is_sound else None


def identity_in(level: results.Summary) -> dict[str, Any]:
    """Return the identity of the search that wrote a level. It is empty if the file does not say."""
    state = parse_state(level.attributes.get("state", ""))
    return state["identity"] if state else {}


def state_text(state: dict[str, Any]) -> str:
    """Return a run's state as JSON, with a checksum."""
    state = json.loads(json.dumps({"format_version": results.FORMAT_VERSION, **state}))
    return json.dumps({**state, "checksum": _checksum(state)})


def damaged_path(path: Path) -> Path:
    """Return the name that a damaged file gets when it is set aside."""
    return path.with_name(path.name + ".damaged")


def fingerprints_in(identity: Mapping[str, Any]) -> dict[str, str]:
    """Return the fingerprint of each of the user's functions that a search has, by name."""
    named = (one.rpartition(" ") for one in identity.get("defined") or ())
    return {name: digest for name, _, digest in named}


def decided_by_functions(identity: dict[str, Any]) -> list[int]:
    """Return the n of each level whose domains a user's functions choose."""
    if not identity.get("defined"):
        return []
    last = identity.get("n") or identity["n_max"]
    return list(range(3 if identity.get("inherited") else last, last + 1))


def check_identity(folder: Path, found: Survey, identity: dict[str, Any]) -> None:
    """Refuse a folder that holds the results of a different search, or wrong ones."""
    for summary in found.levels.values():
        if fault := miswritten.fault(summary.path, summary.attributes):
            raise InputError(f"{fault}. Choose another output folder, or delete {folder}")
    if found.state is None:
        if found.levels or found.damaged:
            raise InputError(f"{folder}: holds result files of no known run; choose another output folder")
        if read_if_there(folder / STATE) and not (folder / CHECKPOINT).exists():
            raise InputError(
                f"{folder / STATE}: is not the state of a run. Delete it, or choose another folder"
            )
        return
    theirs, ours = found.state["identity"], json.loads(json.dumps(identity))
    differing = [key for key in ours if theirs.get(key) != ours[key]]
    if differing:
        key = min(differing, key=lambda own: own == "weights")  # those follow from other settings
        detail = "" if key == "start" else f" ({theirs.get(key)} there, {ours[key]} here)"
        raise InputError(
            f"{folder}: holds the results of another config: `{key}` differs{detail}."
            f" Give the settings that it began with, choose another output folder, or delete {folder}"
        )


def check_writable(folder: Path) -> None:
    """Refuse a path that cannot be an output folder."""
    existing = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not existing.is_dir():
        raise InputError(f"{folder}: cannot be the output folder: {existing} is not a folder")
    if not os.access(existing, os.W_OK | os.X_OK):
        raise InputError(f"{folder}: cannot be the output folder: {existing} is not writable")


class Folder:
    """An output folder that this job holds."""

    def __init__(self, path: Path, lock: Lock) -> None:
        self.path, self.lock = path, lock

    def save_state(self, state: dict[str, Any]) -> None:
        self.lock.confirm()
        atomic.write_bytes(self.path / STATE, state_text(state).encode())

    def set_aside(self, path: Path) -> Path:
        return path.replace(damaged_path(path))


@contextmanager
def holding(path: Path) -> Iterator[Folder]:
    """Make an output folder if need be, and hold its lock during the block."""
    try:
        check_writable(path)
        path.mkdir(parents=True, exist_ok=True)
        lock = Lock(path)
    except OSError as error:
        if error.errno in atomic.NO_ROOM or error.errno in PASSING:
            raise atomic.failure(path, error) from None
        raise InputError(f"{path}: cannot be the output folder: {error.strerror}") from None
    try:
        for leftover in path.glob(f".*{atomic.SUFFIX}"):
            leftover.unlink(missing_ok=True)
        checkpoint.make_journals_folder(path / CHECKPOINT)
        yield Folder(path, lock)
        checkpoint.remove_journals_folder(path / CHECKPOINT)
    except InputError:  # a refusal leaves the folder as it was
        checkpoint.remove_journals_folder(path / CHECKPOINT)
        raise
    finally:
        lock.release()
