class Packing:
    n: int
    width: int

class StepPacking(Packing):
    def __init__(self, n: int) -> None: ...

class TriplePacking(Packing):
    def __init__(self, n: int, symbol_of: bytes, mask_of: bytes) -> None: ...
