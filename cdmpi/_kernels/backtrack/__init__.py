"""Kernels of `extend` for any rules: merging parents by backtracking."""
