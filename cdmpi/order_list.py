"""Pickles name a class by its module, and stored ones name this module."""

from .model.domain import OrderList

__all__ = ["OrderList"]
