"""Known ways to make Condorcet domains. Each returns rules, so every size is a recount."""
