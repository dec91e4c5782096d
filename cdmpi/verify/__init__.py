"""The independent recount, and the records folder. Nothing here loads a kernel."""
