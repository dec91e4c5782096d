from .lattice import Lattice

class Canoniser: ...

class Form:
    code: bytes
    labels: bytes
    dual_labels: bytes
    ident: int
    core: int
    generators: list[list[int]]
    def __init__(self, lattice: Lattice, mirror: bool = False) -> None: ...
