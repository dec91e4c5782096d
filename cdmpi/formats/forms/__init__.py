"""Each way to write a domain down, with its reader and its writer."""
