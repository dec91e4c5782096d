"""The processes of a job: starting them, and what they do together."""
