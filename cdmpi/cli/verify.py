"""`cdmpi verify`: recount domains, runs and records with code apart from the search."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from pathlib import Path

from ..formats import files_in
from ..formats.forms import periodic
from ..verify.audit import Audit, is_records
from ..verify.files import Finding, check_any_file
from . import flags


def configure(parser: ArgumentParser) -> None:
    """Add the arguments of `cdmpi verify`."""
    parser.add_argument("paths", nargs="+", type=Path, metavar="PATH", help="domain files, runs or records")
    parser.add_argument("--top", type=flags.count, metavar="K", help="only the first K domains of each file")
    flags.add_reading(parser)


def _findings(given: Path, arguments: Namespace) -> Iterator[Finding]:
    hints = flags.hints(arguments)
    if is_records(given):
        yield from Audit(given, hints, arguments.top).run()
        return
    for path in files_in(given) + [given / periodic.FILE] * (given / periodic.FILE).exists():
        yield from check_any_file(path, hints, arguments.top)


def run(arguments: Namespace) -> int:
    """Run `cdmpi verify`, and return its exit status."""
    has_failed = False
    for given in arguments.paths:
        for finding in _findings(given, arguments):
            print(finding, flush=True)
            has_failed |= finding.is_fault
    return int(has_failed)
