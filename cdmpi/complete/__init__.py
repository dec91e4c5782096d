"""Complete searches. docs/enumerate.md gives the argument for each pruning rule."""
