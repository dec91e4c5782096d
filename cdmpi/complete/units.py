"""What a rank does in a complete search: it takes some bases and finds all that they lead to."""

from dataclasses import dataclass

from .._kernels.collector import Collector
from .._kernels.insertions import Inserter
from .._kernels.lattice import Lattice
from .._kernels.pool import Pool
from .._kernels.tilings import Tiler
from .._kernels.triples import build
from ..engine.launch import Tick
from ..engine.team import no_tick
from ..model.finds import CODE, Find, Quota
from ..model.rules import NAMES, PEAK_PIT, addable, masks_of
from ..search.filters import Filter
from ..search.method import Method
from .request import Request

TILING_BASE_N = 7  # its 24698 tilings are the tasks


@dataclass(frozen=True)
class Yield:
    finds: list[Find]
    work: int  # nodes of the search; for max-width, labelled tilings
    large: int = 0  # labelled tilings that were large enough
    share: float = 1  # of the last base's search, if a budget cut it short


def quota(level: Request) -> Quota:
    return Quota(least=level.min_size, folded=True)


def bases(level: Request, below: list[Find]) -> list[bytes]:
    """The tasks of a level: smaller tilings, or the codes of the level below."""
    if level.kind == "max-width":
        tiler = Tiler(min(level.n - 1, TILING_BASE_N), 1, None, no_tick)
        tiler.grow()
        return tiler.found
    return [find[CODE] for find in below] if level.n > 3 else [b""]


def search(level: Request, starts: list[bytes], tick: Tick, budget: int = 1 << 62) -> Yield:
    pool, least = Pool(quota(level)), min(level.min_size, 1 << 30)
    sink = Collector(Filter(Method(abundant=level.abundant), level.n, pool, merging=False).offer, 0, True, 0)
    if level.kind == "max-width":
        tiler = Tiler(level.n, least, sink, tick)
        for start in starts:
            tiler.grow(start)
            tick()
        return Yield(pool.survivors(), tiler.total, tiler.reached)
    rules = NAMES if level.kind == "maximal" else PEAK_PIT
    inserter = Inserter(level.n, least, masks_of(rules), addable(rules), level.abundant, sink, tick)
    for code in starts:
        inserter.extend(Lattice.from_code(level.n - 1, code) if code else build(2, b""), budget)
        tick()
    return Yield(pool.survivors(), inserter.nodes, share=inserter.share)
