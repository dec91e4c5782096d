"""Kernels of `extend`: grouping parents by their overlaps, and merging them by the pivot method."""
