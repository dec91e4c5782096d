"""`cdmpi bundle`: pack a finished complete search as the supplement for a paper."""

import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path

from ..engine.ranks.team import Team
from ..errors import InputError
from ..questions import defined
from ..questions.keys import OF_A_DOMAIN
from ..recheck import bundle, first
from ..recheck.ranks import as_cdmpi_errors
from ..recheck.stored import StoredSearch
from . import flags


def _archive(text: str) -> Path:
    path = flags.output_file(text)
    if path is None or not path.name.lstrip(".").endswith(".tar.gz"):
        raise ArgumentTypeError(f"{text!r} is not a name such as supplement.tar.gz")
    return path


def configure(parser: ArgumentParser) -> None:
    """Add the arguments of `cdmpi bundle`."""
    parser.add_argument("folder", type=Path, metavar="RUN", help="the output folder of `cdmpi enumerate`")
    parser.add_argument("-o", "--output", type=_archive, required=True, metavar="FILE.tar.gz")
    flags.add_define(parser)


def run(arguments: Namespace) -> int:
    """Run `cdmpi bundle`, and return its exit status."""
    search, functions = StoredSearch.open(arguments.folder), arguments.define
    for name in first.other_functions(search, defined.with_files(OF_A_DOMAIN, functions, Team())):
        raise InputError(
            f"--define: `{name}` is not the function that the search had, or Python is another. Give that"
            " one, or first run the search again with this"
        )
    with as_cdmpi_errors():
        bundle.write(search, functions, arguments.output)
    print(f"{arguments.output} claims: {search.result}")
    for clause in search.claim.untested:
        note = f"the second program cannot test {clause}, so `make check` leaves that to the referee"
        print(f"cdmpi: note: {note}, and does not pass", file=sys.stderr)
    return 0
