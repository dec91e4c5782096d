"""Any number of domains, to be gone through several times in bounded memory."""

import pickle
from collections.abc import Iterator
from contextlib import contextmanager
from tempfile import SpooledTemporaryFile
from typing import IO

from ...model.domain import Domain, OrderList


class Spool:
    """Domains kept in a temporary file. Add them all first, and then go through them one pass at a time."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file, self._count = file, 0

    def add(self, domain: Domain | OrderList) -> None:
        pickle.dump(domain, self._file)
        self._count += 1

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[Domain | OrderList]:
        self._file.seek(0)
        return (pickle.load(self._file) for _ in range(self._count))


@contextmanager
def spooling() -> Iterator[Spool]:
    """An empty spool, which lasts as long as the block."""
    with SpooledTemporaryFile(1 << 22) as file:
        yield Spool(file)
