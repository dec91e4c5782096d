"""What a rank does with a unit. Each function takes all it needs as arguments and keeps nothing."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._kernels.collector import Collector
from .._kernels.lattice import Lattice
from .._kernels.merge import Merger
from .._kernels.pool import Pool
from ..engine.launch import Tick
from ..model.finds import CODE, LABELS, Find, Quota
from .filters import Filter
from .general import GeneralMerger
from .groups import Indices
from .method import Method


@dataclass(frozen=True)
class Brief:
    method: Method
    n: int  # of the parents
    quota: Quota  # for the children, with the threshold so far
    born: int


@dataclass(frozen=True)
class Yield:
    finds: list[Find]
    merges: int = 0
    keys: NDArray[np.uint64] | None = None


def _prepare(brief: Brief, merging: bool) -> tuple[Pool, Merger | GeneralMerger]:
    method, pool = brief.method, Pool(brief.quota)
    offer = Filter(method, brief.n + (1 if merging else -1), pool, merging).offer
    if method.pivot:
        return pool, Merger(brief.n, Collector(offer, pool.floor, method.folded, brief.born))
    return pool, GeneralMerger(method, brief.n, offer, pool.floor, brief.born)


def _wanted(method: Method, n: int, parent: Find, places: list[tuple[int, int]]) -> NDArray[np.uint8]:
    """The alternatives of a parent that can stand at one of the pairs' places."""
    depths = {place for i, j in places for place in (i, j - 1)}
    wanted = np.zeros(n, np.uint8)
    if method.labelled:
        wanted[list(depths)] = 1
    elif parent[LABELS]:  # the two engines number a relabelled parent differently, so leave it to the filter
        wanted[:] = 1
    else:
        depth = {0: 0}
        for tail, head, label in Lattice.from_code(n, parent[CODE]).step_list():
            depth[head] = depth[tail] + 1
            wanted[label] |= depth[tail] in depths
    return wanted


def scan(brief: Brief, parents: list[Find], fresh: list[bool], tick: Tick) -> Yield:
    """Key the entries of some parents. The pivot method merges each with itself on the way."""
    pool, merger = _prepare(brief, merging=True)
    keys = np.zeros((len(parents), brief.n), np.uint64)
    places, everything = brief.method.places(brief.n), np.ones(brief.n, np.uint8)
    for parent, line, is_fresh in zip(parents, keys, fresh, strict=True):
        wanted = _wanted(brief.method, brief.n, parent, places) if places else everything
        merger.scan(parent, line, wanted, is_fresh)
        tick()
    return Yield(pool.survivors(), merger.merges, keys)


def merge(brief: Brief, parents: dict[int, Find], entries: Indices, tiles: Indices, tick: Tick) -> Yield:
    pool, merger = _prepare(brief, merging=True)
    merger.merge(parents, entries, tiles, tick)
    return Yield(pool.survivors(), merger.merges)


def restrict(brief: Brief, parents: list[Find], tick: Tick) -> Yield:
    pool, merger = _prepare(brief, merging=False)
    for parent in parents:
        merger.restrict(parent)
        tick()
    return Yield(pool.survivors())
