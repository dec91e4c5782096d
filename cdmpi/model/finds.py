"""Domains as the searches hold them."""

from dataclasses import dataclass
from enum import IntEnum
from fractions import Fraction
from typing import Final

import numpy as np

# A find is a plain tuple, because the kernels make millions. Of two finds of one domain the lesser
# tuple is kept, which makes the choice independent of the order in which they arrive.
Find = tuple[int, bytes, int, bytes, bytes, int, bytes]
SIZE: Final = 0
CODE: Final = 1  # the canonical form; in a folded list, of the lead of the domain and its dual
BORN: Final = 2  # the pass over the levels that found it
LABELS: Final = 3  # the name to show for each canonical label, or empty to show it as it is
ORIGINS: Final = 4  # one ORIGIN record; in a folded list a second, for the dual
IDENT: Final = 5  # a fingerprint of the canonical form
DUAL_LABELS: Final = 6  # empty unless the domain is self-dual

ORIGIN = np.dtype([("how", "u1"), ("parents", "=u8", 2), ("deleted", "u1", 2)])


class How(IntEnum):
    START = 0
    MERGE = 1
    RESTRICTION = 2
    EXCURSION = 3
    ENUMERATION = 4


def origin(how: How, parents: tuple[int, int] = (0, 0), deleted: tuple[int, int] = (0, 0)) -> bytes:
    return np.array((how, parents, deleted), ORIGIN).tobytes()


def reborn(find: Find, born: int, origins: bytes) -> Find:
    """The same domain, as found in another way."""
    return find[SIZE], find[CODE], born, find[LABELS], origins, find[IDENT], find[DUAL_LABELS]


@dataclass(frozen=True)
class Quota:
    """Which domains a list keeps: the `keep` largest and their ties, if they are large enough."""

    keep: int | None = None
    least: int = 1
    share: Fraction = Fraction(0)  # of the largest size found
    folded: bool = False  # does a find stand for its dual too?

    def weight(self, find: Find) -> int:
        return 2 if self.folded and not find[DUAL_LABELS] else 1
