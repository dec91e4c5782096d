"""A run that can stop and resume: its folder, its checkpoints and its result files."""
