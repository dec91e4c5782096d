"""Domains, lists of orders, never conditions, and tools on lattices."""
