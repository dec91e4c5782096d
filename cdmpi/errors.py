"""The failures that we expect, each with its exit status. Anything else is a bug."""


class CdmpiError(Exception):
    """A failure that is reported in one message, with no traceback."""

    status = 1


class InputError(CdmpiError, ValueError):
    """Bad input. The message names the file, line and cause where there are any."""

    status = 2


class LimitError(InputError):
    """A request past one of the stated limits."""


class Stopped(CdmpiError):
    """An orderly early stop. The same command resumes the run."""

    status = 75
