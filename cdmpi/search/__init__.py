"""The inductive search."""
