from argparse import ArgumentParser, Namespace
from importlib.util import find_spec
from pathlib import Path

from ..errors import InputError
from . import flags


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("path", type=Path, metavar="RUN", help="a run or a records folder")
    parser.add_argument(
        "-o", "--output", type=flags.output_file, metavar="FILE", help="default: RUN/report.html"
    )
    parser.add_argument(
        "--draw", type=flags.positive, metavar="N", help="the n to draw (default: nearest to 20)"
    )
    parser.add_argument("--figures", type=Path, metavar="DIR", help="write each figure to this folder too")
    parser.add_argument("--figure-format", choices=("svg", "pdf", "png"), default="svg")


def run(arguments: Namespace) -> int:
    if not (find_spec("matplotlib") and find_spec("jinja2")):
        raise InputError("a report needs the `plot` extra: in cdmpi's folder, run pip install -e '.[plot]'")
    if not arguments.path.is_dir():
        raise InputError(f"{arguments.path}: not a run or a records folder")
    from ..report.page import write

    page = arguments.output or arguments.path / "report.html"
    write(arguments.path, page, arguments.draw, arguments.figures, arguments.figure_format)
    print(f"wrote {page}")
    return 0
