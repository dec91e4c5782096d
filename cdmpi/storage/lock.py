"""One job at a time in an output folder.

The kernel's lock ends with its process, but some cluster file systems lack it, keep it to one
node, or keep it after that node has crashed. So the holder also rewrites the lock file every few
seconds, with its progress, and a newcomer that cannot trust the kernel's lock watches for that heartbeat.
"""

import fcntl
import json
import os
import socket
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..errors import CdmpiError, InputError

NAME = ".lock"
BEAT_SECONDS = 2.0
SILENT_BEATS = 15  # after which a holder counts as dead
_WIDTH = 512  # the note never grows, so a full disk cannot stop the heartbeat


def _read(path: Path) -> dict[str, Any]:
    try:
        note = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return {}
    return note if isinstance(note, dict) and {"host", "pid", "time"} <= note.keys() else {}


def _may_be_alive(note: dict[str, Any], seconds: float) -> bool:
    if not note or time.time() - note["time"] > seconds:
        return False
    if note["host"] == socket.gethostname():
        try:
            os.kill(note["pid"], 0)
        except ProcessLookupError:
            return False
        except PermissionError:
            pass
    return True


def holder(folder: Path) -> dict[str, Any] | None:
    """The last note of the job that is running in a folder, if one is."""
    note = _read(folder / NAME)
    return note if _may_be_alive(note, BEAT_SECONDS * SILENT_BEATS) else None


class Lock:
    """A job's claim to an output folder, which it keeps alive while it runs."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / NAME
        self.activity: dict[str, Any] = {}  # shown by `cdmpi inspect`
        self._me = {"host": socket.gethostname(), "pid": os.getpid(), "job": os.environ.get("SLURM_JOB_ID")}
        self._released = threading.Event()
        self._heart = threading.Thread(target=self._keep_beating, daemon=True)
        self._descriptor = self._open()
        try:
            if self._is_taken():
                note = _read(self.path)
                who = f" (process {note['pid']} on {note['host']})" if note else ""
                raise InputError(f"{folder}: another job is running in this output folder{who}")
            self._beat()
        except BaseException:
            os.close(self._descriptor)
            raise
        try:
            self._heart.start()
        except RuntimeError:
            self.release()
            raise CdmpiError(
                "cannot start a thread, and a search needs one. Login nodes often limit them (see"
                " `ulimit -u` and `ulimit -v`); run it as a job."
            ) from None

    def _open(self) -> int:
        return os.open(self.path, os.O_RDWR | os.O_CREAT, 0o666)

    def _is_refused_by_kernel(self) -> bool | None:
        """None if this file system has no locks."""
        try:
            fcntl.flock(self._descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            return isinstance(error, BlockingIOError) or None
        return False

    def _is_taken(self) -> bool:
        note, is_refused = _read(self.path), self._is_refused_by_kernel()
        if is_refused is not None and note.get("host") == self._me["host"]:
            return is_refused
        if is_refused or _may_be_alive(note, 600):  # generous, since two nodes' clocks can differ
            for _ in range(2 * SILENT_BEATS):
                time.sleep(BEAT_SECONDS / 2)
                if (latest := _read(self.path)) != note:
                    return bool(latest) or self._is_taken()
        if is_refused:  # NFSv3 keeps a crashed node's lock, but only on that file
            self.path.unlink(missing_ok=True)
            stale, self._descriptor = self._descriptor, self._open()
            os.close(stale)
            return bool(self._is_refused_by_kernel())
        return False

    def _is_mine(self) -> bool:
        note = _read(self.path)
        return not note or (note["host"], note["pid"]) == (self._me["host"], self._me["pid"])

    def _beat(self) -> None:
        note = json.dumps({**self._me, "time": time.time(), **self.activity})
        os.pwrite(self._descriptor, note.ljust(_WIDTH).encode(), 0)

    def _keep_beating(self) -> None:
        while not self._released.wait(BEAT_SECONDS) and self._is_mine():
            with suppress(OSError):
                self._beat()
                os.fsync(self._descriptor)  # or NFS would keep it from other nodes

    def confirm(self) -> None:
        """Raise an error if the folder is no longer this job's.

        Call before each write: a job that was suspended for long may have been taken for dead.
        """
        if not self._is_mine():
            raise CdmpiError(f"{self.path.parent}: another job has taken over this output folder")

    def release(self) -> None:
        self._released.set()
        if self._heart.is_alive():
            self._heart.join()
        if self._is_mine():
            with suppress(OSError):
                os.ftruncate(self._descriptor, 0)
        os.close(self._descriptor)
