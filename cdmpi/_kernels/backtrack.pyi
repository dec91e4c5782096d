from collections.abc import Callable

def complete(
    n: int, table: bytes, i: int, j: int, options: bytes, floor: float, accept: Callable[[bytes], float]
) -> None: ...
