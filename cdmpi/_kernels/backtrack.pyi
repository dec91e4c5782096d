from collections.abc import Callable, Collection

from .collector import Collector
from .lattice import Lattice
from .merged import Entry

class Backtracker:
    merges: int
    def __init__(
        self,
        n: int,
        options: bytes,
        labelled: bool,
        places: Collection[tuple[int, int]] | None,
        is_storable: Callable[[bytes, Lattice], bool],
        collector: Collector,
    ) -> None: ...
    def merge(self, rows: list[Entry], other: Entry) -> None: ...
