"""Arrays and attributes in and out of HDF5. This is the only module that knows h5py."""

import io
import os
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError

MAGIC = b"\x89HDF\r\n\x1a\n"
BATCH_LINES = 1 << 14
CHUNK_BYTES = 1 << 17


class DamagedFile(InputError):
    def __init__(self, path: Path, cause: str) -> None:
        super().__init__(path, cause)
        self.path, self.cause = path, cause

    def __str__(self) -> str:
        return f"{self.path}: damaged, or not a cdmpi file: {self.cause}"


def deflate(lines: NDArray[Any], chunk_lines: int) -> bytes:
    """A chunk as HDF5 stores it. The stream has a checksum of its own."""
    return zlib.compress(lines.tobytes().ljust(chunk_lines * lines[:1].nbytes, b"\0"), 1)


def inflate(chunk: bytes, shape: tuple[int, int]) -> NDArray[np.uint8]:
    return np.frombuffer(zlib.decompress(chunk), np.uint8, shape[0] * shape[1]).reshape(shape)


class _Shielded(io.RawIOBase):
    """A file that keeps its errors from HDF5, which does not survive a full disk."""

    def __init__(self, descriptor: int) -> None:
        self._descriptor, self._at, self._end = descriptor, 0, 0
        self.error: OSError | None = None

    def seek(self, offset: int, whence: int = 0) -> int:
        self._at = offset + (0, self._at, self._end)[whence]
        return self._at

    def tell(self) -> int:
        return self._at

    def readinto(self, buffer: Any) -> int:
        count = os.preadv(self._descriptor, [buffer], self._at)
        self._at += count
        return count

    def write(self, buffer: Any) -> int:
        data, done = memoryview(buffer).cast("B"), 0
        try:
            while done < len(data) and not self.error:
                done += os.pwrite(self._descriptor, data[done:], self._at + done)
        except OSError as error:
            self.error = error
        self._at += len(data)
        self._end = max(self._end, self._at)
        return len(data)

    def truncate(self, size: int | None = None) -> int:
        self._end = self._at if size is None else size
        try:
            os.ftruncate(self._descriptor, self._end)
        except OSError as error:
            self.error = self.error or error
        return self._end


class Writer:
    def __init__(self, file: Any, stream: _Shielded) -> None:
        self._file, self._stream = file, stream
        self._datasets: dict[str, Any] = {}

    def create(self, name: str, shape: tuple[int, ...], dtype: str, chunk_lines: int) -> None:
        """A dataset whose chunks are made elsewhere, by `deflate`."""
        layout = {"chunks": (chunk_lines, *shape[1:]), "compression": 1} if shape[0] else {}
        self._datasets[name] = self._file.create_dataset(name, shape, dtype, **layout).id, len(shape)

    def put_chunks(self, chunks: Iterable[tuple[str, int, bytes]]) -> None:
        for name, start, data in chunks:
            dataset, dimensions = self._datasets[name]
            dataset.write_direct_chunk((start, 0)[:dimensions], data)
        self.check()

    def append(self, name: str, lines: NDArray[Any]) -> None:
        """To a matrix that is stored plainly, with checksums."""
        if not len(lines):
            return
        if name not in self._datasets:
            width, chunk = lines.shape[1], min(max(len(lines), 16), CHUNK_BYTES // lines[0].nbytes + 1)
            self._datasets[name] = self._file.create_dataset(
                name, (0, width), lines.dtype, maxshape=(None, width), chunks=(chunk, width), fletcher32=True
            )
        dataset = self._datasets[name]
        dataset.resize(len(dataset) + len(lines), axis=0)
        dataset[-len(lines) :] = lines
        self.check()

    def check(self) -> None:
        if self._stream.error:
            raise self._stream.error


@contextmanager
def writing(stream: BinaryIO, attributes: Mapping[str, Any]) -> Iterator[Writer]:
    """Into an empty file that is open for reading too."""
    import h5py  # late: only rank 0 needs it

    shielded = _Shielded(stream.fileno())
    with h5py.File(shielded, "w", libver=("v108", "v108")) as file:  # 1.8 has checksums on its metadata
        file.attrs.update(attributes)
        yield (writer := Writer(file, shielded))
    writer.check()


class Reader:
    def __init__(self, file: Any) -> None:
        self._file = file
        self._datasets: dict[str, Any] = {}
        self.attributes: dict[str, Any] = {
            name: value.item() if isinstance(value, np.generic) else value
            for name, value in file.attrs.items()
        }

    def __contains__(self, name: str) -> bool:
        return name in self._file

    def _dataset(self, name: str) -> Any:
        if name not in self._datasets:  # opening is slow, and each open dataset caches its chunks
            self._datasets[name] = self._file[name]
        return self._datasets[name]

    def names(self, group: str) -> list[str]:
        return list(self._file.get(group, ()))

    def shape(self, name: str) -> tuple[int, ...]:
        return tuple(self._dataset(name).shape)

    def array(self, name: str, start: int = 0, stop: int | None = None) -> NDArray[Any]:
        return np.asarray(self._dataset(name)[start:stop])

    def batches(self, name: str) -> Iterator[NDArray[Any]]:
        for start in range(0, self.shape(name)[0], 8 * BATCH_LINES):
            yield self.array(name, start, start + 8 * BATCH_LINES)

    def _is_deflated_by_lines(self, name: str) -> bool:
        data = self._dataset(name)
        filters = data.id.get_create_plist().get_nfilters()
        return bool(
            data.compression == "gzip"
            and filters == 1
            and data.chunks[1] == data.shape[1]
            and data.dtype == "u1"
        )

    def chunk_lines(self, name: str) -> int:
        """The lines in each chunk that `deflated` gives, of a matrix of bytes."""
        data = self._dataset(name)
        return int(data.chunks[0] if self._is_deflated_by_lines(name) else CHUNK_BYTES // data.shape[1] + 1)

    def deflated(self, name: str, start: int) -> bytes:
        if self._is_deflated_by_lines(name):
            skipped, chunk = self._dataset(name).id.read_direct_chunk((start, 0))
            if not skipped:
                return bytes(chunk)
        lines = self.array(name, start, start + self.chunk_lines(name))  # another tool has repacked the file
        return deflate(lines.astype(np.uint8), len(lines))


@contextmanager
def blaming(path: Path) -> Iterator[None]:
    """Whatever goes wrong in the block is damage to this file."""
    try:
        yield
    except InputError:
        raise
    except (
        OSError,
        LookupError,
        ValueError,
        TypeError,
        RuntimeError,
        OverflowError,
        AttributeError,
        zlib.error,
    ) as error:
        raise DamagedFile(path, str(error).strip("'")) from None


@contextmanager
def reading(path: Path) -> Iterator[Reader]:
    """Open a file. Whatever goes wrong with its contents, here or in the block, is DamagedFile."""
    import h5py

    try:
        stream = path.open("rb")  # a stream takes no lock, and locks fail on NFS and Lustre
    except OSError as error:
        raise InputError(f"{path}: cannot read: {error.strerror}") from None
    with blaming(path), stream, h5py.File(stream, "r") as file:
        yield Reader(file)
