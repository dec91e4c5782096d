"""Lists of domains that are spread over the ranks, and their files."""
