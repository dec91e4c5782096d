"""Arrays and attributes in and out of HDF5. This is the only module that knows h5py."""

import io
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from .atomic import write_bytes

MAGIC = b"\x89HDF\r\n\x1a\n"


class DamagedFile(InputError):
    pass


@dataclass(frozen=True)
class Packed:
    """A matrix of bytes whose chunks of whole lines were compressed elsewhere, by `pack`."""

    shape: tuple[int, int]
    chunk_lines: int
    chunks: Sequence[bytes]


def pack(lines: Sequence[bytes], chunk_lines: int) -> bytes:
    return zlib.compress(b"".join(lines).ljust(chunk_lines * len(lines[0]), b"\0"), 1)


def write(
    path: Path, arrays: Mapping[str, NDArray[Any] | Packed], attributes: Mapping[str, str | int | float]
) -> None:
    import h5py  # late: workers never need it

    # Built in memory, because HDF5 does not survive a full disk under an open file.
    image = io.BytesIO()
    with h5py.File(image, "w", libver=("v108", "v108")) as file:  # 1.8 has checksums on its metadata
        file.attrs.update(attributes)
        for name, array in arrays.items():
            if isinstance(array, Packed):
                chunk = (array.chunk_lines, array.shape[1])
                data = file.create_dataset(name, array.shape, "u1", chunks=chunk, compression=1)
                for index, piece in enumerate(array.chunks):
                    data.id.write_direct_chunk((index * array.chunk_lines, 0), piece)
            else:
                squeeze = 1 if name == "triples" else None
                file.create_dataset(name, data=array, fletcher32=array.size > 0, compression=squeeze)
    write_bytes(path, image.getbuffer())


class Reader:
    def __init__(self, file: Any) -> None:
        self._file = file
        self.attributes: dict[str, Any] = {
            name: value.item() if isinstance(value, np.generic) else value
            for name, value in file.attrs.items()
        }

    def __contains__(self, name: str) -> bool:
        return name in self._file

    def shape(self, name: str) -> tuple[int, ...]:
        return tuple(self._file[name].shape)

    def array(self, name: str, start: int = 0, stop: int | None = None) -> NDArray[Any]:
        return np.asarray(self._file[name][start:stop])


@contextmanager
def reading(path: Path) -> Iterator[Reader]:
    """Open a file. Whatever goes wrong with its contents, here or in the block, is DamagedFile."""
    import h5py

    try:
        stream = path.open("rb")  # a stream takes no lock, and locks fail on NFS and Lustre
    except OSError as error:
        raise InputError(f"{path}: cannot read: {error.strerror}") from None
    try:
        with stream, h5py.File(stream, "r") as file:
            yield Reader(file)
    except InputError:
        raise
    except (OSError, KeyError, ValueError, TypeError, RuntimeError, OverflowError, AttributeError) as error:
        raise DamagedFile(f"{path}: damaged, or not a cdmpi file: {str(error).strip(chr(39))}") from None
