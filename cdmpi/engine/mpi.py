"""Messages between ranks. This is the only module that knows MPI."""

import io
import os
import pickle
import sys
import time
from collections.abc import Callable
from typing import NoReturn, TypeVar

from ..errors import InputError

T = TypeVar("T")

PIECE = 1 << 26  # bytes in one MPI message; a longer object goes in several
_MORE, _LAST = 1, 2


def _wait(ready: Callable[[], T | None]) -> T:
    """MPI's own waits spin. This one soon sleeps, for a twentieth of the time that it has waited."""
    start = time.perf_counter()
    while not (result := ready()):
        waited = time.perf_counter() - start
        if waited < 0.005:
            os.sched_yield()
        else:
            time.sleep(min(waited / 20, 0.01))
    return result


def pack(message: object) -> memoryview:
    stream = io.BytesIO()
    pickler = pickle.Pickler(stream, pickle.HIGHEST_PROTOCOL)
    pickler.fast = True  # messages have no cycles, and noting every object takes most of the time
    pickler.dump(message)
    return stream.getbuffer()


class World:
    def __init__(self) -> None:
        try:
            import mpi4py

            mpi4py.rc.thread_level = "funneled"
            from mpi4py import MPI
        except (ImportError, RuntimeError) as error:
            raise InputError(
                f"a launcher started several tasks, but MPI cannot be loaded ({str(error).splitlines()[0]})."
                " Load the cluster's MPI module, or install cdmpi's `mpich` extra."
            ) from None
        self._mpi, self._comm = MPI, MPI.COMM_WORLD
        self.failure: type[Exception] = MPI.Exception
        self.rank, self.size = self._comm.rank, self._comm.size
        self.library = " ".join(MPI.Get_library_version().splitlines()[0].split(",")[0].split())

    def send(self, rank: int, message: object) -> None:
        data = pack(message)
        for start in range(0, len(data), PIECE):
            tag = _MORE if start + PIECE < len(data) else _LAST
            _wait(self._comm.Isend(data[start : start + PIECE], rank, tag).Test)

    def poll(self) -> tuple[int, bytes | bytearray] | None:
        """The sender and the still packed content of a message, if one has arrived."""
        status = self._mpi.Status()
        # The first probe may only move a message that has arrived into MPI's queue.
        if not (self._comm.Iprobe(status=status) or self._comm.Iprobe(status=status)):
            return None
        source, pieces = status.source, []
        while True:
            pieces.append(bytearray(status.count))
            _wait(self._comm.Irecv(pieces[-1], source, status.tag).Test)
            if status.tag == _LAST:
                return source, pieces[0] if len(pieces) == 1 else b"".join(pieces)
            self._comm.Probe(source, status=status)

    def receive(self) -> tuple[int, bytes | bytearray]:
        return _wait(self.poll)

    def abort(self) -> NoReturn:
        sys.stdout.flush()
        sys.stderr.flush()
        time.sleep(0.2)  # let the launcher pass the message on before it kills everything
        self._comm.Abort(1)
