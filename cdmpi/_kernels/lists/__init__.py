"""Kernels on lists of domains, which both searches share: packing, sorting and dropping duplicates."""
