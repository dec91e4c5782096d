"""Letting the mathematics object to a reading.

Most files hold Condorcet domains, so a cycle hints at a misreading. Nothing here changes what is read. It
only names the flags under which the file would make more sense.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import InputError, LimitError
from ..model import order_arrays
from ..model.recount import count_orders
from ..model.rules import NAMES, meets, rows_of
from .entry import Entry, Hints

MAX_BYTES = 1 << 20  # of a file that is read again in each of these ways
MAX_N_FOR_FULLNESS = 20
_NEAR: dict[str, dict[str, Any]] = {
    **{f"--split {kind}": {"split": kind} for kind in ("titles", "blanks", "lines", "columns")},
    "--header": {"header": True},
    "--columns 2-": {"columns": ("2-",)},
    "--header --columns 2-": {"header": True, "columns": ("2-",)},
    "--domain-column 1": {"domain_column": "1"},
    "--orders down": {"orders": "down"},
    "--orders across": {"orders": "across"},
    "--cells ranks": {"cells": "ranks"},
    "--cells scores": {"cells": "scores"},
    "--cells ranks --orders down": {"cells": "ranks", "orders": "down"},
    "--cells scores --orders down": {"cells": "scores", "orders": "down"},
}


def has_cycle(entry: Entry) -> bool:
    """Whether an entry is a list of orders that is no Condorcet domain."""
    return entry.orders is not None and not meets(order_arrays.shown(entry.orders), NAMES)


def _is_convincing(entry: Entry) -> bool:
    """Any two orders are a Condorcet domain, so that would be no evidence."""
    has_enough = entry.orders is not None and entry.n > 2 and len(order_arrays.distinct(entry.orders)) > 2
    return has_enough and not has_cycle(entry)


def _better_readings(hints: Hints, read: Callable[[Hints], list[Entry]]) -> Iterator[tuple[str, list[Entry]]]:
    for flags, changes in _NEAR.items():
        with suppress(InputError):
            is_open = all(getattr(hints, key) is None for key in changes)
            if is_open and (entries := read(replace(hints, **changes))) and all(map(_is_convincing, entries)):
                yield flags, entries


def advice(hints: Hints, read: Callable[[Hints], list[Entry]]) -> str | None:
    """A sentence on the near readings that give only Condorcet domains, if there are any."""
    found = list(_better_readings(hints, read))[:2]
    if not found:
        return None
    count = len(found[0][1])
    holds = "a Condorcet domain" if count == 1 else f"{count} Condorcet domains"
    return f"With {' or '.join(flags for flags, _ in found)}, the file holds {holds}"


def _is_full(orders: order_arrays.Orders) -> bool:
    table = order_arrays.shown(orders)
    try:
        return count_orders(orders.shape[1], *rows_of(table)) == len(order_arrays.distinct(orders))
    except LimitError:  # its conditions allow far more
        return False


def has_one_too_many(entry: Entry) -> bool:
    """Whether a list is not full, but would be without its first order, which is 1, 2, ..., n."""
    orders = entry.orders
    if orders is None or len(orders) < 5 or entry.n > MAX_N_FOR_FULLNESS:
        return False
    is_in_order = np.array_equal(orders[0], np.arange(1, entry.n + 1))
    return is_in_order and not _is_full(orders) and _is_full(orders[1:])
