from typing import Any

import numpy as np
from numpy.typing import NDArray

OPENS_TILE: int
IS_ROW: int
IS_COLUMN: int
MARK_BITS: int
USED: int
TILE: np.dtype[np.void]

def find_tiles(keyed: NDArray[np.uint64], side: int) -> tuple[int, NDArray[Any]]: ...
def tile_words(entries: NDArray[np.int64], tiles: NDArray[Any]) -> NDArray[np.int64]: ...
