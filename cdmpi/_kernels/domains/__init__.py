"""Kernels on one domain, which everything shares: its lattice, its triples and its canonical form."""
