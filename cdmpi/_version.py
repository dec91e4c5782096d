"""The version of cdmpi."""

__version__ = "0.4.0"
