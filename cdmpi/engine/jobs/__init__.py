"""Sharing out a step's tasks among the ranks."""
