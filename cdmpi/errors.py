"""The failures that we expect, each with its exit status. Anything else is a bug."""

import sys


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


def complain(error: CdmpiError) -> int:
    """Print an expected failure and return its exit status."""
    sys.stdout.flush()
    kind = "stopped" if isinstance(error, Stopped) else "error"
    print(f"cdmpi: {kind}: {error}", file=sys.stderr, flush=True)
    return error.status
