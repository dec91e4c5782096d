"""A second program that repeats the complete searches, and the proof of their bound (docs/recheck.md)."""
