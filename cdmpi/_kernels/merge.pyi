from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ..model.finds import Find
from .collector import Collector

class Merger:
    def __init__(self, n: int, collector: Collector) -> None: ...
    @property
    def merges(self) -> int: ...
    def scan(
        self, parent: Find, keys: NDArray[np.uint64], wanted: NDArray[np.uint8], fresh: bool
    ) -> None: ...
    def restrict(self, parent: Find) -> None: ...
    def merge(
        self,
        parents: dict[int, Find],
        entries: NDArray[np.int64],
        tiles: NDArray[np.int64],
        tick: Callable[[], None],
    ) -> None: ...
