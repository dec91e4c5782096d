from .lattice import Lattice

class Entry:
    parent: int
    deleted: int
    overlap: Lattice
    def __init__(self, parent: int, deleted: int, overlap: Lattice, tables: list[bytes]) -> None: ...
