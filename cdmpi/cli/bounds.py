"""`cdmpi bounds`: tabulate sizes and growth bounds beside the published ones."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..display.tables import STYLES
from ..formats.domains.loading import largest_by_n
from ..model.rules import check_n
from ..report import bounds, standing
from ..storage import misplaced
from . import flags


def configure(parser: ArgumentParser) -> None:
    """Add the arguments of `cdmpi bounds`."""
    parser.add_argument("path", type=Path, help="a run or a records folder")
    parser.add_argument("--format", choices=STYLES, default="text")
    parser.add_argument(
        "--up-to",
        type=flags.positive,
        metavar="N",
        help="construct up to this n (default: 25, or five past the last)",
    )


def run(arguments: Namespace) -> int:
    """Run `cdmpi bounds`, and return its exit status."""
    check_n(arguments.up_to or 1)
    found = bounds.collect(arguments.path, largest_by_n(arguments.path), arguments.up_to)
    misplaced.warn(arguments.path)
    proved, style = standing.maxima(arguments.path), arguments.format
    sizes = bounds.table(found, proved).render(style)
    if style == "csv":  # a CSV file must be a single table, so two of its columns hold the bounds
        print(sizes)
    else:
        sources = bounds.notes(found, proved)
        if style == "latex":
            sources = f"% {sources}"
        print(bounds.growth_table(found).render(style), sizes, sources, sep="\n\n")
    return 0
