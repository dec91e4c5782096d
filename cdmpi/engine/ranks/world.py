"""A team of MPI ranks. This is the only module that knows MPI."""

import os
import socket
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from hashlib import blake2b
from math import prod
from typing import Any, NoReturn

import numpy as np

from ...errors import InputError
from . import mpi_setup
from .team import Array, Indices, Team

SPIN_SECONDS = 0.003
YIELDS = 40  # before a rank that shares its core sleeps
TESTS_PER_TURN = 8
PIECES_IN_FLIGHT = 8


def _bytes(array: Array) -> Array:
    return np.ascontiguousarray(array).reshape(-1).view(np.uint8)


def _cores() -> list[int]:
    """The cores that this process may run on. Not every system can narrow that."""
    if hasattr(os, "sched_getaffinity"):
        return sorted(os.sched_getaffinity(0))
    return list(range(os.cpu_count() or 1))


def _load() -> Any:
    try:
        import mpi4py

        mpi4py.rc.thread_level = "funneled"
        from mpi4py import MPI
    except (ImportError, RuntimeError) as error:
        tried = os.environ.get("MPI4PY_LIBMPI")
        if not tried and (folders := mpi_setup.library_folders()):
            os.environ["MPI4PY_LIBMPI"] = os.pathsep.join(folders)
            return _load()
        advice = (
            f"Set MPI4PY_LIBMPI to the path of its libmpi.so; {tried} has none that loads."
            if tried
            else "Load the cluster's MPI module, set MPI4PY_LIBMPI to the path of its libmpi.so, or install"
            " cdmpi's `mpich` extra."
        )
        cause = str(error).splitlines()[0]
        raise InputError(
            f"a launcher started several tasks, but MPI cannot be loaded ({cause}). {advice}"
        ) from None
    return MPI


class World(Team):
    """The team of all the ranks that MPI has started."""

    def __init__(self) -> None:
        MPI = _load()
        self._mpi, self._comm = MPI, MPI.COMM_WORLD
        self.failure: type[Exception] = MPI.Exception
        self.rank, self.size = self._comm.rank, self._comm.size
        self.library = " ".join(MPI.Get_library_version().splitlines()[0].split(",")[0].split())
        self._shares_cores = True
        self._funnels = 0
        super().__init__()

    def meet_neighbours(self) -> None:
        """Learn how many ranks share this rank's node, and whether they outnumber its cores."""
        host, cores = socket.gethostname(), _cores()
        names = [blake2b(repr(what).encode(), digest_size=8).digest() for what in (host, (host, cores))]
        mine = np.frombuffer(b"".join(names), np.int64)
        self.ranks_on_node, on_cores = (self.concatenate(mine[None]) == mine).sum(axis=0).tolist()
        mpi_setup.unlink_shared_memory(os.getpid())  # only now is it certain that all have started
        self._shares_cores = on_cores > len(cores)
        if self._shares_cores:  # or whoever is scheduled first would get all the work
            self.clock = time.thread_time

    def wait(self, ready: Callable[[], object]) -> None:
        """Do chores, or else sleep, until something is ready.

        MPI's own waits spin. This one soon sleeps, for a small part of the time that it has waited.
        """
        if ready():
            return
        start, used, turns = time.perf_counter(), time.thread_time(), 0
        # One test takes a collective operation only one stage further.
        while not any(ready() for _ in range(TESTS_PER_TURN)):
            if self.chores:
                before = time.thread_time()
                if self.tend():
                    used += time.thread_time() - before
                    start = time.perf_counter()
                    continue
            waited, turns = time.perf_counter() - start, turns + 1
            if turns < YIELDS if self._shares_cores else waited < SPIN_SECONDS:
                os.sched_yield()
            else:
                time.sleep(min(waited / (8 if self._shares_cores else 50), 0.01))
        self.waited += time.thread_time() - used

    def _finish(self, request: Any, moved: int) -> None:
        self.wait(request.Test)
        self.bytes_moved += moved

    def _reduce(self, array: Array, operation: Any) -> Array:
        result = np.empty_like(array)
        self._finish(self._comm.Iallreduce(array, result, operation), 2 * array.nbytes)
        return result

    def total(self, array: Array) -> Array:
        return self._reduce(array, self._mpi.SUM)

    def greatest(self, array: Array) -> Array:
        return self._reduce(array, self._mpi.MAX)

    def gather(self, array: Array) -> Array:
        lines = np.empty((0 if self.rank else self.size, *array.shape), array.dtype)
        self._finish(self._comm.Igather(array, None if self.rank else lines), lines.nbytes or array.nbytes)
        return lines

    def scatter(self, lines: Array) -> Array:
        line = np.empty(lines.shape[1:], lines.dtype)
        sent = None if self.rank else np.ascontiguousarray(lines)
        self._finish(self._comm.Iscatter(sent, line), line.nbytes if self.rank else lines.nbytes)
        return line

    def share(self, array: Array, source: int = 0) -> None:
        self._finish(self._comm.Ibcast(array, source), array.nbytes)

    def concatenate(self, array: Array) -> Array:
        mine, lengths = np.array([array.nbytes]), np.empty(self.size, np.int64)
        self._finish(self._comm.Iallgather(mine, lengths), lengths.nbytes)
        sent, data = _bytes(array), np.empty(lengths.sum(), np.uint8)
        self._finish(self._comm.Iallgatherv(sent, (data, lengths.tolist())), data.nbytes)
        return data.view(array.dtype).reshape(-1, *array.shape[1:])

    def transpose(self, counts: Indices) -> Indices:
        incoming = np.empty_like(counts)
        self._finish(self._comm.Ialltoall(counts, incoming), 2 * counts.nbytes)
        return incoming

    def exchange(self, lines: Array, counts: Indices, incoming: Indices | None = None) -> Array:
        incoming = self.transpose(counts) if incoming is None else incoming
        width = lines.itemsize * prod(lines.shape[1:])
        out, back = (counts * width).tolist(), (incoming * width).tolist()
        sent, data = _bytes(lines), np.empty(sum(back), np.uint8)
        moved = sent.nbytes + data.nbytes - 2 * out[self.rank]
        self._finish(self._comm.Ialltoallv((sent, out), (data, back)), moved)
        return data.view(lines.dtype).reshape(-1, *lines.shape[1:])

    def funnel(self, pieces: Iterable[bytes], count: int) -> Iterator[bytes | bytearray | None]:
        self._funnels += 1
        tag = self._funnels % 1000
        return self._send_pieces(pieces, tag) if self.rank else self._take_pieces(pieces, count, tag)

    def _send_pieces(self, pieces: Iterable[bytes], tag: int) -> Iterator[None]:
        for piece in pieces:
            request = self._comm.Issend(piece, 0, tag)  # one at a time, or they would pile up on rank 0
            self.bytes_moved += len(piece)
            while not request.Test():
                yield None

    def _take_pieces(self, own: Iterable[bytes], count: int, tag: int) -> Iterator[bytes | bytearray | None]:
        for piece in own:
            count -= 1
            yield piece
        status = self._mpi.Status()
        arriving: list[tuple[Any, bytearray]] = []
        while count or arriving:
            # A matched probe: after a plain one, some networks report the message again.
            while count and len(arriving) < PIECES_IN_FLIGHT:
                if (message := self._comm.Improbe(tag=tag, status=status)) is None:
                    break
                data, count = bytearray(status.count), count - 1
                arriving.append((message.Irecv(data), data))
                self.bytes_moved += len(data)
            done = next((index for index, (request, _) in enumerate(arriving) if request.Test()), None)
            yield None if done is None else arriving.pop(done)[1]

    def abort(self, status: int = 1) -> NoReturn:
        sys.stdout.flush()
        sys.stderr.flush()
        time.sleep(0.2)  # let the launcher pass the message on before it kills everything
        self._comm.Abort(status)
        os._exit(status)  # MPI promises only an attempt
