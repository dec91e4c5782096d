"""Which domains a list keeps."""

from dataclasses import dataclass
from fractions import Fraction


@dataclass(frozen=True)
class Quota:
    """The `keep` largest classes and their ties, if they are large enough."""

    keep: int | None = None
    least: int = 1
    share: Fraction = Fraction(0)  # of the largest size found
