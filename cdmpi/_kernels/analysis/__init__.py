"""Kernels for the properties that take longest."""
