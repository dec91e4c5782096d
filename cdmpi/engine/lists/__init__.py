"""Lists of domains that are spread over the ranks."""
