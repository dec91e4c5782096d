"""Values that are known already, to compare with. No search imports this package."""
