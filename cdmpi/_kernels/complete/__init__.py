"""Kernels of the complete searches."""
