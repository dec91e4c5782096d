"""The journals of a checkpoint: one file for each rank, which it only appends to.

A journal is a sequence of *blocks*, each some lines of a matrix. A block of `UNITS` ends each save, and lists
the units of work whose results stand before it. Those results are candidates and keys.

A block is a head, its lines, and a CRC-32 of the whole journal so far. The head has 8 bytes of name, 4 of
numpy type, and the number and width of the lines as little-endian uint32.
"""

import os
import struct
import zlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from . import atomic
from .hdf5 import DamagedFile
from .patience import PatientFile, names_in, once_visible

Block = tuple[str, NDArray[Any]]  # some lines of a matrix, with its name
UNITS = "units"  # this block has a line for each unit: its job, its start, its stop, and two tallies
BLOCK_BYTES = 1 << 22
_HEAD, _SUM = struct.Struct("<8s4sII"), struct.Struct("<I")  # the name, the type, the lines and their width


@dataclass(frozen=True)
class SavedBytes:
    """The valid length of a journal's file, and its checksum. Any later bytes are from a failed save."""

    path: Path
    length: int = 0
    checksum: int = 0


class Appender:
    """One save to a journal. It defers any error to `finish`, since the other ranks go on sending."""

    def __init__(self, journal: SavedBytes) -> None:
        self.journal = journal
        self._stream: BinaryIO | None = None
        self._error: OSError | None = None

    def put(self, name: str, lines: NDArray[Any]) -> None:
        step = max(1, BLOCK_BYTES // (lines.itemsize * lines.shape[1])) if name != UNITS else len(lines) or 1
        for start in range(0, 0 if self._error else len(lines), step):
            block = np.ascontiguousarray(lines[start : start + step])
            head = _HEAD.pack(name.encode(), block.dtype.str.encode(), *block.shape)
            checksum = zlib.crc32(block.data, zlib.crc32(head, self.journal.checksum))
            try:
                self._write(head, block.data, _SUM.pack(checksum))
            except OSError as error:
                self._error = error
                return
            length = self.journal.length + len(head) + block.nbytes + _SUM.size
            self.journal = replace(self.journal, length=length, checksum=checksum)

    def _create(self) -> int:
        self.journal.path.parent.mkdir(exist_ok=True)
        return os.open(self.journal.path, os.O_WRONLY | os.O_CREAT, 0o666)

    def _write(self, *pieces: bytes | memoryview) -> None:
        if self._stream is None:
            descriptor = once_visible(self.journal.path.parent, self._create)
            self._stream, self._flusher = open(descriptor, "wb"), atomic.Flusher(descriptor)  # noqa: SIM115
            self._stream.truncate(self._stream.seek(self.journal.length))
        self._flusher.note_written(sum(map(self._stream.write, pieces)))

    def finish(self) -> SavedBytes:
        """Sync the appended blocks to the disk, and return the longer journal. Raise any deferred error."""
        if self._stream is not None:
            try:
                self._stream.flush()
                os.fsync(self._stream.fileno())
            except OSError as error:
                self._error = self._error or error
            with suppress(OSError):
                self._stream.close()
        if self._error:
            raise atomic.failure(self.journal.path, self._error)
        return self.journal


def _exists(path: Path) -> bool:
    """Tell whether a journal exists. A host may have cached that it does not, so its folder is listed too."""
    return os.path.exists(path) or path.name in names_in(path.parent)


def _blocks(journal: SavedBytes) -> Iterator[tuple[Block, SavedBytes]]:
    """Yield each block of a journal, with the journal's length and checksum at the end of that block."""
    so_far = SavedBytes(journal.path)
    if not _exists(journal.path):
        raise DamagedFile(journal.path, "it is missing")
    try:
        with PatientFile(journal.path) as stream:
            while so_far.length < journal.length:
                name, kind, count, width = _HEAD.unpack(head := stream.read(_HEAD.size))
                dtype = {b"|u1": "|u1", b"<u8": "<u8", b"<i8": "<i8"}.get(kind.rstrip(b"\0"), "V0")
                length = count * width * np.dtype(dtype).itemsize
                if not 0 < length < journal.length - so_far.length:
                    raise DamagedFile(journal.path, f"the block at byte {so_far.length} has a false head")
                checksum = zlib.crc32(data := stream.read(length), zlib.crc32(head, so_far.checksum))
                if _SUM.unpack(stream.read(_SUM.size)) != (checksum,):
                    raise DamagedFile(journal.path, f"the block at byte {so_far.length} fails its checksum")
                so_far = SavedBytes(journal.path, stream.tell(), checksum)
                lines = np.frombuffer(bytearray(data), dtype).reshape(count, width)
                yield (name.rstrip(b"\0").decode(), lines), so_far
    except struct.error:
        raise DamagedFile(journal.path, f"it is cut off, and should have {journal.length} bytes") from None


def read(journal: SavedBytes) -> Iterator[Block]:
    """Yield the blocks of candidates and keys in a journal that has been checked."""
    return (block for block, _ in _blocks(journal) if block[0] != UNITS)


@dataclass(frozen=True)
class Checked:
    """The result of checking a journal: its intact saves, the units in them, and the damage, if any."""

    journal: SavedBytes
    units: NDArray[np.int64]
    fault: DamagedFile | None


def check(journal: SavedBytes) -> Checked:
    """Read a journal to its end, or to its first damage."""
    whole, units, fault = SavedBytes(journal.path), [np.zeros((0, 5), np.int64)], None
    try:
        for (name, lines), so_far in _blocks(journal):
            if name == UNITS:
                whole = so_far
                units.append(lines)
    except DamagedFile as error:
        fault = error
    if not fault and whole != journal:
        return Checked(
            SavedBytes(journal.path),
            units[0],
            DamagedFile(journal.path, "it is not the journal that was saved"),
        )
    return Checked(whole, np.concatenate(units), fault)
