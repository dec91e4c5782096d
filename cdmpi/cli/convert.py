from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from pathlib import Path

from ..errors import InputError
from ..formats import FORMATS, Entry, export
from ..formats.periodic import PeriodicFile
from ..model.domain import Domain
from ..model.order_list import OrderList
from . import flags, selection


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("input", type=Path, help="a domain file of any format")
    parser.add_argument("output", type=flags.output_file, nargs="?", help="default: standard output")
    parser.add_argument("--to", choices=FORMATS, help="default: by the output's name, else rules")
    parser.add_argument("--canonical", action="store_true", help="relabel each domain canonically")
    parser.add_argument(
        "--enlarge",
        action="store_true",
        help="let a list of orders grow to the domain of rules that it obeys",
    )
    selection.add_flags(parser)


def _chosen(arguments: Namespace) -> Iterator[tuple[str, Domain | OrderList]]:
    try:
        yield from selection.chosen(arguments.input, arguments)
    except PeriodicFile as found:
        if not arguments.n:
            raise
        cut = Entry(str(arguments.input), arguments.n, found.domain.cut(arguments.n))
        yield from selection.among([cut], arguments.input, arguments)


def run(arguments: Namespace) -> int:
    output = arguments.output
    if output and output.exists() and arguments.input.exists() and output.samefile(arguments.input):
        raise InputError(f"{output}: is the input too; choose another name")
    format = arguments.to or export.format_for(output)
    domains: list[Domain | OrderList] = []
    try:
        for _, domain in _chosen(arguments):
            if arguments.enlarge and isinstance(domain, OrderList):
                domain = domain.enclosing()
            if arguments.canonical:
                if isinstance(domain, OrderList):
                    raise InputError("--canonical needs a domain of rules; see --enlarge")
                domain = domain.canonical()
            domains.append(domain)
        export.write(domains, output, format, arguments.triple_order or "cdl")
    except InputError as error:
        named = str(error).startswith((str(arguments.input), str(output)))
        raise (error if named else InputError(f"{arguments.input}: {error}")) from None
    return 0
