"""Writing a file so that it is either whole or untouched, whenever the process dies."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from ..errors import CdmpiError

SUFFIX = ".cdmpi-tmp"


class WriteError(CdmpiError):
    """A file could not be written. Those that were there before are intact."""


def failure(path: Path, error: OSError) -> WriteError:
    """The error to report for a file that could not be written."""
    return WriteError(f"{path}: cannot write: {error.strerror}. Earlier files are intact.")


def sync_folder(path: Path) -> None:
    """Put a folder's names on the disk, if its file system can."""
    with suppress(OSError):
        folder = os.open(path, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


class Draft:
    """A temporary file that `commit` puts in the place of another. Leaving the block drops it."""

    def __init__(self, path: Path) -> None:
        # No name is used twice, since another node may remember what an old one stood for.
        self.path, self.temporary = path, path.with_name(f".{path.name}.{os.urandom(4).hex()}{SUFFIX}")
        try:
            self.stream: BinaryIO = self.temporary.open("w+b")
        except OSError as error:
            raise failure(self.path, error) from None

    def __enter__(self) -> "Draft":
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _trace: object) -> None:
        with suppress(OSError):
            self.stream.close()
        with suppress(OSError):
            self.temporary.unlink()
        if isinstance(error, OSError):
            raise failure(self.path, error) from None

    def sync(self) -> None:
        try:
            self.stream.flush()
            os.fsync(self.stream.fileno())
        except OSError as error:
            raise failure(self.path, error) from None

    def commit(self) -> None:
        self.sync()
        try:
            self.stream.close()
            self.temporary.replace(self.path)
        except OSError as error:
            raise failure(self.path, error) from None
        sync_folder(self.path.parent)


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A stream whose contents take the place of a file when the block ends without an error."""
    with Draft(path) as draft:
        yield draft.stream
        draft.commit()


def write_bytes(path: Path, data: bytes | memoryview) -> None:
    """Write a file so that it is whole or untouched."""
    with replacing(path) as stream:
        stream.write(data)


def fill(draft: Path, pieces: Iterable[tuple[int, bytes]]) -> None:
    """Write some pieces into another process's draft, each at its offset, and sync them."""
    with open(os.open(draft, os.O_WRONLY), "wb", buffering=1 << 20) as stream:
        for offset, piece in pieces:
            if offset != stream.tell():
                stream.seek(offset)
            stream.write(piece)
        stream.flush()
        os.fsync(stream.fileno())
