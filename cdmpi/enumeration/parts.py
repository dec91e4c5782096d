"""Splits a complete search into parts that run as separate jobs, and joins their results.

The domains of one level, the *split*, are the roots of a depth-first search, and a part is some ranges of its
ledger. The search above one root depends on no other. So if the parts cover all ranges, their last levels
together make up that of the whole search, and their ledgers make up its ledger.
"""

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from math import ceil, floor
from pathlib import Path
from typing import Any

import numpy as np

from .._liveness import note_progress
from ..engine.runs import level_files, own_functions
from ..engine.runs.run import Run
from ..errors import InputError
from ..storage import chain, ledger, misplaced, results
from ..storage import folder as folders
from ..storage.ledger import Ledger
from . import bases, stored
from .depth import search as depth
from .request import Part, Request

MOST_PARTS = 10_000
_NAMED = 8  # the most missing parts that one message names


def folder_of(output: Path, part: Part) -> Path:
    """Return the folder of one part, which lies inside `output`, the folder of the whole search."""
    return output / f"part-{part.number}-of-{part.of}"


def digest(output: Path, split: int) -> str:
    """Return a digest of the ids in the level that the parts share.

    Each part records it, so that a part that began from other bases is refused.
    """
    return results.digest_of_ids(results.level_path(output, split))


def identity(request: Request, part: Part, bases_digest: str) -> dict[str, Any]:
    """Return the settings that must stay the same whenever a part's folder is resumed."""
    return replace(request, part=part).identity | {"bases": bases_digest}


def missing(done: Iterable[Part], of: int) -> list[int]:
    """Return the numbers of those of `of` equal parts whose bases the parts in `done` do not cover.

    The finished parts may be of any size: 1/2 covers both 1/4 and 2/4.
    """
    covered: list[tuple[Fraction, Fraction]] = []
    for low, high in sorted((Fraction(one.number - 1, one.of), Fraction(one.number, one.of)) for one in done):
        if covered and low <= covered[-1][1]:
            low, reached = covered.pop()
            high = max(high, reached)
        covered.append((low, high))
    inside = {before + 1 for low, high in covered for before in range(ceil(low * of), floor(high * of))}
    return [number for number in range(1, of + 1) if number not in inside]


def still_to_finish(begun: Iterable[Part], done: Iterable[Part]) -> str | None:
    """Return a phrase that names the missing parts, in the smallest size begun. None if none is missing."""
    of = max((part.of for part in begun), default=0)
    if not (left := missing(done, of)):
        return None
    named = ", ".join(f"{number}/{of}" for number in left[:_NAMED])
    more = f" and {len(left) - _NAMED} more" if len(left) > _NAMED else ""
    return f"--part {named}{more}"


def _begun(output: Path) -> Iterator[tuple[Part, folders.Survey, bool]]:
    """Yield each part that has begun in a search's folder, its survey, and whether it has its last file."""
    for path in sorted(output.glob("part-*")):
        if misplaced.part_of(path) and path.is_dir():
            found = folders.survey(path)
            if found.state and (part := found.state["identity"].get("part")):
                yield Part(*part), found, found.state["identity"]["n"] in found.levels
        note_progress()


def progress(output: Path) -> dict[Part, bool]:
    """Return each part that has begun in a search's folder, and whether it has its last file."""
    return {part: has_ended for part, _, has_ended in _begun(output)}


def check_functions(request: Request, output: Path) -> None:
    """Refuse to join parts that ran with functions whose fingerprints are not those of this search."""
    for part, found, _ in _begun(output):
        if own_functions.is_in_doubt(found, request.identity):
            raise InputError(
                f"{folder_of(output, part)}: your function may have changed since this part ran. Run the"
                f" command with --part {part} again, and likewise for each other part. Then join them"
            )


@dataclass(frozen=True)
class Finished:
    """A part that has run to its end."""

    last_file: Path
    core_seconds: float
    effort: chain.PartEffort
    has_ledger: bool  # not if an earlier release began it


def _if_finished(request: Request, part: Part, folder: Path, bases_digest: str) -> Finished | None:
    """Check the folder of one part, and return what the join needs of it. None if it is unfinished."""
    found, own = folders.survey(folder), identity(request, part, bases_digest)
    if request.n in found.damaged:
        raise InputError(f"{found.damaged[request.n]}. Run --part {part} again")
    misplaced.refuse(folder, found, own)
    folders.check_identity(folder, found, own)
    if (last := found.levels.get(request.n)) is None:
        return None
    for fault in misplaced.in_one_file(last, thorough=True):
        raise InputError(f"{fault}. Delete it, and run --part {part} again")
    seconds = json.loads(last.attributes["state"])["core_seconds"]
    effort = chain.part_effort(chain.of(last), part.number, part.of)
    return Finished(last.path, seconds, effort, chain.roots_of(last) is not None)


def finished(request: Request, output: Path, split: int) -> list[Finished]:
    """Return the finished parts of a search, and raise InputError if they leave some bases out.

    The list is empty if no part has begun.
    """
    begun, done = [], {}
    paths = sorted(output.glob("part-*"))
    bases_digest = digest(output, split) if paths else ""
    for path in paths:
        name = misplaced.part_of(path)
        if not (name and name[0] <= name[1] <= MOST_PARTS and path.is_dir()):
            raise InputError(f"{path}: is not the folder of a part, such as part-1-of-4")
        begun.append(part := Part(*name, split))
        if ended := _if_finished(request, part, path, bases_digest):
            done[part] = ended
        note_progress()
    if left := still_to_finish(begun, done):
        raise InputError(f"{output}: the parts cannot be joined yet. Still to finish: {left}")
    return [done[part] for part in sorted(done, key=lambda part: Fraction(part.number, part.of))]


def _united(done: list[Finished], roots: chain.Link) -> Ledger:
    """Return the union of the parts' ledgers. Two parts that have searched one range must agree on it."""
    whole, is_known = Ledger(), np.zeros(ledger.RANGES, bool)
    for part in done:
        own, ranges = ledger.read(part.last_file), ledger.ranges_of_part(part.effort.number, part.effort.of)
        twice = np.flatnonzero(is_known[ranges]) + ranges.start
        if not np.array_equal(own.table[twice, :, :2], whole.table[twice, :, :2]):  # releases differ in nodes
            raise InputError(f"{part.last_file}: disagrees with another part on roots that both searched")
        whole.table[ranges], is_known[ranges] = own.table[ranges], True
        note_progress()
    depth.check_all_searched(whole, roots)
    return whole


def join(request: Request, split: int, done: list[Finished], run: Run) -> stored.Found:
    """Merge the last levels of all the parts, and their ledgers if each has one."""
    team, output, efforts = run.team, run.settings.output, tuple(part.effort for part in done)
    shared, *above = (level for level in request.levels() if level.n >= split)
    links = team.on_first(partial(stored.stored_chain, shared, results.level_path(output, split)))
    if fault := chain.uncovered(links[-1].classes, efforts):
        team.fail(InputError(f"{output}: the parts cannot be joined: {fault}"))
    found, packer = stored.no_candidates(request, team), bases.packer(request)
    for part in done:
        level_files.read_into(
            part.last_file, packer, found, run.sharing.all_read(part.last_file), run.console
        )
    last, counts = found.finish(), None
    if all(part.has_ledger for part in done):
        counts = team.on_first(partial(_united, done, links[-1]))
        *between, own = depth.links_of(above, counts)
        depth.check_last(last, own)
    else:
        between, own = [], stored.new_link(request, last, links[-1].classes, None)
    spent = {"core_seconds": sum(part.core_seconds for part in done), "parts": len(done)}
    return stored.Found(last, (*links, *between, replace(own, joined=efforts)), spent, counts, split)
