"""Exact, parallel search for the largest Condorcet domains.

The public API is the names in `__all__`. Every module inside the package is private.

>>> import cdmpi
>>> cdmpi.Domain.from_rules({(1, 2, 3): "2N3"}).size
4
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ._version import __version__
from .errors import InputError, LimitError

if TYPE_CHECKING:
    from .analysis import analyse
    from .formats.loading import load
    from .model.domain import Domain
    from .model.order_list import OrderList

__all__ = ["Domain", "InputError", "LimitError", "OrderList", "__version__", "analyse", "load"]

# Imported on first use, so that `cdmpi verify` never loads a kernel.
_HOMES = {
    "Domain": "model.domain",
    "OrderList": "model.order_list",
    "load": "formats.loading",
    "analyse": "analysis",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'cdmpi' has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)
