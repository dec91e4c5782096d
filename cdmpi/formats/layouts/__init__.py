"""Deciding what a table or a nested list holds: which cells are data, and where a domain ends."""
