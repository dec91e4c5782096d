"""Whether lists will fit in the memory that the ranks have."""

import numpy as np

from ... import _memory
from ..._kernels.lists.layout import Layout
from .team import Team, buffer_bytes, workers_of

BASE_BYTES = 80 << 20  # Python and its libraries
BUFFERS = 12  # how many exchange buffers a rank may have in use at one time


def available(team: Team) -> int:
    """Return the bytes of memory that every rank can count on."""
    mine = _memory.of_one_process(team.ranks_on_node)
    return -int(team.allreduce_max(np.array([-mine]))[0])


def candidate_bytes(layout: Layout) -> float:
    """Return the memory that one row of a new level takes: in its pool, and then in its compressed file."""
    return 36 + 1.25 * layout.width


def per_rank(list_bytes: float, ranks: int) -> float:
    """Return the memory that each rank needs, if all ranks together hold `list_bytes` of lists."""
    return BASE_BYTES + BUFFERS * buffer_bytes(ranks) + list_bytes / len(workers_of(ranks))
