"""Writing a file so that it is either whole or untouched, whenever the process dies."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from ..errors import CdmpiError

SUFFIX = ".cdmpi-tmp"


class WriteError(CdmpiError):
    """A file could not be written. Those that were there before are intact."""


class Draft:
    """A temporary file that `commit` puts in the place of another. Leaving the block drops it."""

    def __init__(self, path: Path) -> None:
        self.path, self._temporary = path, path.with_name(f".{path.name}.{os.getpid()}{SUFFIX}")
        try:
            self.stream: BinaryIO = self._temporary.open("w+b")
        except OSError as error:
            raise self._failure(error) from None

    def _failure(self, error: OSError) -> WriteError:
        return WriteError(f"{self.path}: cannot write: {error.strerror}. Earlier files are intact.")

    def __enter__(self) -> "Draft":
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _trace: object) -> None:
        with suppress(OSError):
            self.stream.close()
        with suppress(OSError):
            self._temporary.unlink()
        if isinstance(error, OSError):
            raise self._failure(error) from None

    def commit(self) -> None:
        try:
            self.stream.flush()
            os.fsync(self.stream.fileno())
            self.stream.close()
            self._temporary.replace(self.path)
        except OSError as error:
            raise self._failure(error) from None
        with suppress(OSError):  # some file systems cannot sync a folder
            folder = os.open(self.path.parent, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)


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
