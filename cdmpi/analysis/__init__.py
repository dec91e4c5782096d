"""The properties that the paper reports, for any domain. docs/analysis.md defines each."""

from collections.abc import Mapping
from typing import Any

from ..known.published import PAPER
from ..model.domain import Domain, OrderList
from .facts import USUAL_KEYS, Facts


def analyse(
    domain: Domain | OrderList,
    *,
    records: Mapping[int, int] | None = None,
    abundance_up_to: int = 5,
    poset: bool = False,
) -> dict[str, Any]:
    """The properties of a domain, as `cdmpi analyse --json` prints them. Every value is exact.

    None means that a property does not apply, or else that it is past a limit, which is then named
    under "not_computed". `records` gives the record size for each k; by default, the paper's.
    """
    facts = Facts(domain, PAPER if records is None else records, abundance_up_to)
    return facts.as_dict([*USUAL_KEYS, *["poset"] * poset])
