"""The parts of a complete search that is split: their bases, their folders, and joining what they found.

The search above one base depends on no other. So if the parts' bases cover a level, then their last
levels together are that of the whole search.
"""

import re
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from math import ceil, floor
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..engine.lists.level import Level
from ..engine.ranks.team import Team
from ..engine.runs import level_files
from ..engine.runs.run import Run
from ..errors import InputError, LimitError
from ..storage import folder as folders
from ..storage import results
from . import bases, levels
from .request import Part, Request

MOST_PARTS = 10_000
_NAMED = 8  # missing parts in one message


def check_split(request: Request, split: int) -> None:
    """Refuse a level at which a search cannot be split."""
    if request.kind == "max-width":
        raise InputError("the class max-width has no levels to split; use --class peak-pit --maximum-width")
    if not 3 <= split < request.n:
        raise LimitError(f"--split must be at least 3, and less than --n, which is {request.n}")


def folder_of(output: Path, part: Part) -> Path:
    """The folder of one part, within that of the whole search."""
    return output / f"part-{part.number}-of-{part.of}"


def digest(output: Path, split: int) -> str:
    """What tells the level that the parts share from any other, such as one with other ids."""
    return results.digest_of_ids(results.level_path(output, split))


def identity(request: Request, part: Part, bases_digest: str) -> dict[str, Any]:
    """What may never change in a part's folder."""
    return replace(request, part=part).identity | {"bases": bases_digest}


def own_bases(level: Request, output: Path, team: Team, all_read: bool = False) -> Level:
    """The bases of a part's first level: those whose ids lie in its share of the 64-bit numbers."""
    part, below, half = level.part, level.levels()[-2], np.uint64(32)
    assert part is not None

    def is_own(ids: NDArray[np.uint64]) -> NDArray[np.bool_]:
        own: NDArray[np.bool_] = (ids >> half) * np.uint64(part.of) >> half == part.number - 1
        return own

    chosen, packer = levels.no_candidates(below, team), bases.packer(below.n, below.rules)
    level_files.read_into(results.level_path(output, below.n), packer, chosen, all_read, is_own)
    return chosen.finish()


def missing(done: Iterable[Part], of: int) -> list[int]:
    """Which of `of` parts have bases that none of the finished ones took. Those may be of any sizes."""
    covered: list[tuple[Fraction, Fraction]] = []
    for low, high in sorted((Fraction(one.number - 1, one.of), Fraction(one.number, one.of)) for one in done):
        if covered and low <= covered[-1][1]:
            low, reached = covered.pop()
            high = max(high, reached)
        covered.append((low, high))
    inside = {before + 1 for low, high in covered for before in range(ceil(low * of), floor(high * of))}
    return [number for number in range(1, of + 1) if number not in inside]


def finished(request: Request, output: Path, split: int) -> dict[Path, float]:
    """The last file of each part, with the part's core-seconds. They cover all bases, or there are none."""
    begun, done, costs = [], [], {}
    paths = sorted(output.glob("part-*"))
    bases_digest = digest(output, split) if paths else ""
    for path in paths:
        name = re.fullmatch(r"part-([1-9]\d{0,4})-of-([1-9]\d{0,4})", path.name)
        if not (name and int(name[1]) <= int(name[2]) <= MOST_PARTS and path.is_dir()):
            raise InputError(f"{path}: is not the folder of a part, such as part-1-of-4")
        begun.append(part := Part(int(name[1]), int(name[2]), split))
        found = folders.survey(path)
        if request.n in found.damaged:
            raise InputError(f"{found.damaged[request.n]}. Run --part {part} again")
        folders.check_identity(path, found, identity(request, part, bases_digest))
        if last := found.levels.get(request.n):
            if last.attributes.get("scope") != replace(request, part=part).scope:
                raise InputError(f"{last.path}: is not the last level of part {part} of this search")
            done.append(part)
            costs[last.path] = (found.state or {})["core_seconds"]
    of = max((part.of for part in begun), default=0)
    if left := missing(done, of):
        named = ", ".join(f"{number}/{of}" for number in left[:_NAMED])
        more = f" and {len(left) - _NAMED} more" * (len(left) > _NAMED)
        raise InputError(f"{output}: the parts cannot be joined yet. Still to finish: --part {named}{more}")
    return costs


def join(request: Request, paths: Iterable[Path], run: Run) -> Level:
    """The last level of a whole search, from those of its parts."""
    found, packer = levels.no_candidates(request, run.team), bases.packer(request.n, request.rules)
    for path in paths:
        level_files.read_into(path, packer, found, run.sharing.all_read(path))
    return found.finish()
