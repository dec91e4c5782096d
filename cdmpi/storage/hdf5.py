"""Arrays and attributes in and out of HDF5. This is the only module that knows h5py."""

import atexit
import os
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from math import prod
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from ..errors import CdmpiError, InputError
from . import filters
from .patience import PatientFile
from .shielded import Shielded

MAGIC = b"\x89HDF\r\n\x1a\n"
BATCH_LINES = 1 << 14
CHUNK_BYTES = 1 << 17
MOST_CHUNK_BYTES = 1 << 20  # HDF5 1.14 caches no larger chunk by default, and inflates it at every read
READING_CACHE = 1 << 24  # bytes of chunk cache, enough for the larger chunks that release 0.3 wrote


class DamagedFile(InputError):
    """A stored file fails its checksums, or does not hold what it should."""

    def __init__(self, path: Path, cause: str) -> None:
        super().__init__(path, cause)
        self.path, self.cause = path, cause

    def __str__(self) -> str:
        return f"{self.path}: damaged, or not a cdmpi file: {self.cause}"


class OpenFile:
    """An HDF5 file that is being written."""

    def __init__(self, file: Any, stream: Shielded) -> None:
        self._file, self._stream = file, stream
        self._datasets: dict[str, Any] = {}
        self._blank, self._gaps = b"", 0

    def create(self, name: str, shape: tuple[int, ...], dtype: str, chunk_lines: int) -> None:
        """Add a dataset whose chunks are made elsewhere, by `filters.encode`."""
        layout = {"chunks": (chunk_lines, *shape[1:]), "compression": 1, "fletcher32": True}
        dataset = self._file.create_dataset(name, shape, dtype, **(layout if shape[0] else {}))
        self._datasets[name] = dataset.id, len(shape)

    def put_chunks(self, chunks: Iterable[tuple[str, int, bytes | memoryview]]) -> None:
        for name, start, data in chunks:
            dataset, dimensions = self._datasets[name]
            dataset.write_direct_chunk((start, 0)[:dimensions], data)
        self.check()

    def reserve(self, name: str, start: int, length: int) -> int:
        """Make room for a chunk that another process will write. Returns its offset in the file."""
        if len(self._blank) < length:
            self._stream.blank = os.urandom(8)  # no deflated chunk is shorter
            self._blank = self._stream.blank + bytes(2 * length)
        self._stream.blank_at = -1
        self.put_chunks([(name, start, memoryview(self._blank)[:length])])
        if self._stream.blank_at < 0:
            raise CdmpiError("this HDF5 library holds chunks back; set CDMPI_SHARED_FOLDER=0")
        return self._stream.blank_at

    def leave_gap(self, length: int) -> None:
        """Leave some bytes unused, as a chunk of a dataset with no name, which HDF5 drops at the end."""
        if not self._gaps:
            nameless = self._file.create_dataset(
                None, (1,), "u1", maxshape=(None,), chunks=(1,), compression=1
            )
            self._datasets[""] = nameless.id, 1
        self._gaps += 1
        self._datasets[""][0].set_extent((self._gaps,))
        self.reserve("", self._gaps - 1, length)

    def append(self, name: str, lines: NDArray[Any]) -> None:
        """Add lines to a matrix that is stored plainly, with checksums."""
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


def _create(stream: Shielded) -> Any:
    import h5py  # late: only the ranks that touch a file need it

    # For checksums on everything: the format of 1.10, and all attributes inside the root's own header.
    creation, access = h5py.h5p.create(h5py.h5p.FILE_CREATE), h5py.h5p.create(h5py.h5p.FILE_ACCESS)
    try:
        creation.set_attr_phase_change(1000, 1000)
        creation.set_obj_track_times(False)
        access.set_libver_bounds(h5py.h5f.LIBVER_V110, h5py.h5f.LIBVER_V110)
        access.set_fileobj_driver(h5py.h5fd.fileobj_driver, stream)
        return h5py.File(h5py.h5f.create(repr(stream).encode(), fcpl=creation, fapl=access))
    finally:
        # This list refers to the stream. If a traceback kept it until HDF5 shuts down, which is after
        # Python has, then releasing the stream would be a segmentation fault.
        del access


@contextmanager
def writing(stream: BinaryIO, attributes: Mapping[str, Any]) -> Iterator[OpenFile]:
    """Write an HDF5 file into an empty stream that is open for reading too."""
    import h5py

    shielded = Shielded(stream.fileno())
    with _create(shielded) as file:
        for name, value in attributes.items():
            if isinstance(value, str):  # of fixed length, or it would lie in a heap with no checksum
                value = np.array(value.encode(), h5py.string_dtype(length=len(value.encode()) or 1))
            file.attrs[name] = value
        yield (writer := OpenFile(file, shielded))
    writer.check()


def _plain(value: Any) -> Any:
    value = value.item() if isinstance(value, np.generic) else value
    return value.decode(errors="replace") if isinstance(value, bytes) else value


class Reader:
    """An HDF5 file that is being read.

    It avoids h5py's `get` and `items`, which report a damaged object as absent.
    """

    def __init__(self, file: Any) -> None:
        self._file = file
        self._datasets: dict[str, Any] = {}
        self._names: dict[str, list[str]] = {}  # of the members of each group
        stored = file.attrs  # once only, since h5py opens the root group at each use
        self.attributes: dict[str, Any] = {name: _plain(stored[name]) for name in stored}

    def __contains__(self, name: str) -> bool:
        group, _, member = name.rpartition("/")
        return member in self.names(group)

    def _dataset(self, name: str) -> Any:
        if name not in self._datasets:  # opening is slow, and each open dataset caches its chunks
            self._datasets[name] = self._file[name]
        return self._datasets[name]

    def names(self, group: str) -> list[str]:
        if group not in self._names:
            self._names[group] = list(self._file[group or "/"]) if not group or group in self else []
        return list(self._names[group])

    def datasets(self) -> list[str]:
        """Return the names of all the file's datasets, in whatever group."""
        names: list[str] = []
        self._file.visit(names.append)
        return [name for name in names if hasattr(self._file[name], "shape")]

    def shape(self, name: str) -> tuple[int, ...]:
        return tuple(self._dataset(name).shape)

    def array(self, name: str, start: int = 0, stop: int | None = None) -> NDArray[Any]:
        return np.asarray(self._dataset(name)[start:stop])

    def batches(self, name: str) -> Iterator[NDArray[Any]]:
        for start in range(0, self.shape(name)[0], 8 * BATCH_LINES):
            yield self.array(name, start, start + 8 * BATCH_LINES)

    def _is_deflated_by_lines(self, name: str) -> bool:
        data = self._dataset(name)
        settings = data.id.get_create_plist()
        used = [settings.get_filter(at)[0] for at in range(settings.get_nfilters())]
        return used in filters.KNOWN and data.chunks[1:] == data.shape[1:]

    def _stream(self, name: str, chunk: bytes) -> bytes:
        """Return the deflated stream in a stored chunk. Releases up to 0.3 put no checksum after it."""
        return filters.checked(chunk) if self._dataset(name).fletcher32 else chunk

    def _is_deflated_bytes(self, name: str) -> bool:
        return self._is_deflated_by_lines(name) and self._dataset(name).dtype == "u1"

    def chunk_lines(self, name: str) -> int:
        """Return how many lines of a matrix of bytes are in each chunk that `deflated` returns."""
        data = self._dataset(name)
        return int(data.chunks[0] if self._is_deflated_bytes(name) else CHUNK_BYTES // data.shape[1] + 1)

    def deflated(self, name: str, start: int) -> bytes:
        if self._is_deflated_bytes(name):
            skipped, chunk = self._dataset(name).id.read_direct_chunk((start, 0))
            if not skipped:
                return self._stream(name, bytes(chunk))
        lines = self.array(name, start, start + self.chunk_lines(name))  # another tool has repacked the file
        return filters.deflate(lines.astype(np.uint8), len(lines))

    def unchecked_chunks(self, name: str, share: int, shares: int) -> Iterator[tuple[bytes, int]]:
        """Yield the deflated chunks in one share of a dataset, each with its inflated length.

        The caller must inflate them to finish the check. Chunks stored in any other way are checked here.
        """
        data = self._dataset(name)
        if not data.chunks:
            return
        lines, length = data.chunks[0], prod(data.chunks) * data.dtype.itemsize
        is_deflated = self._is_deflated_by_lines(name)
        for start in range(0, len(data), lines)[share::shares]:
            # This fails for a chunk that is lost, where plain reading would give zeros.
            skipped, chunk = data.id.read_direct_chunk((start, 0)[: data.ndim])
            if is_deflated and not skipped:
                yield self._stream(name, bytes(chunk)), length
            elif is_deflated and not data.fletcher32 and len(chunk) != length:
                raise ValueError(f"a chunk of /{name} has the wrong length")
            else:
                self.array(name, start, start + lines)


@contextmanager
def blaming(path: Path) -> Iterator[None]:
    """Report whatever goes wrong in the block as damage to a file."""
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


_being_read: dict[int, Any] = {}  # the open files, by the id of each one's stream


@atexit.register
def _close_all() -> None:
    """Close the files that unfinished iterators still hold, as they do after an error on another rank.

    HDF5 would close them only after Python has shut down, which is a segmentation fault.
    """
    for file in list(_being_read.values()):
        file.close()


def _open(stream: PatientFile) -> Any:
    import h5py

    access = h5py.h5p.create(h5py.h5p.FILE_ACCESS)
    try:
        metadata, slots, _, eviction = access.get_cache()
        access.set_cache(metadata, slots, READING_CACHE, eviction)
        access.set_fileobj_driver(h5py.h5fd.fileobj_driver, stream)
        return h5py.File(h5py.h5f.open(repr(stream).encode(), h5py.h5f.ACC_RDONLY, access))
    finally:
        del access  # as in `_create`


@contextmanager
def reading(path: Path) -> Iterator[Reader]:
    """Open a file. Whatever is wrong with its contents, here or in the block, is raised as DamagedFile."""
    with PatientFile(path) as stream:
        try:
            with blaming(path), _open(stream) as file:
                _being_read[id(stream)] = file
                yield Reader(file)
        finally:
            _being_read.pop(id(stream), None)
            if stream.failure:  # then the contents were never seen, whatever HDF5 has made of that
                raise stream.failure from None


def check_datasets(path: Path) -> None:
    """Raise DamagedFile unless every dataset in a file can be read, whatever the file's layout."""
    with reading(path) as reader:
        for name in reader.datasets():
            for start in range(0, reader.shape(name)[0], BATCH_LINES):
                reader.array(name, start, start + BATCH_LINES)
