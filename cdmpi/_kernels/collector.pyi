from collections.abc import Callable

from ..model.finds import Find
from .pivot import Sink

class Collector(Sink):
    def __init__(
        self, offer: Callable[[Find, int, int], float], floor: float, mirror: bool, born: int
    ) -> None: ...
