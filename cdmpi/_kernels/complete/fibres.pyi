from typing import final

from ..domains.lattice import Lattice

@final
class FibreGuard:
    @property
    def lowest(self) -> list[int]: ...
    def __init__(self, least: int) -> None: ...
    def allows(self, base: Lattice) -> bool: ...
