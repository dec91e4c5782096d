"""Numbers, durations and tables, as people type and read them."""
