"""The command line: python -m recheck all, certificate, value or weights (docs/recheck.md)."""

import os
import re
import secrets
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterator, Sequence
from pathlib import Path

from cdmpi import CdmpiError, InputError
from cdmpi.cli.flags import natural
from cdmpi.cli.recheck import positive_minutes
from cdmpi.records import exact, top_counts, windows
from cdmpi.second import certificates, tables
from cdmpi.second.workplace import Failure, Workplace

from . import runs, values

UNFINISHED = 75  # the status with which cdmpi asks to be run again


def _positive(text: str) -> int:
    if not re.fullmatch("[1-9][0-9]{0,5}", text):
        raise ArgumentTypeError(f"{text!r} is not a whole number from 1 to 999999")
    return int(text)


def _parser() -> ArgumentParser:
    common = ArgumentParser(add_help=False)
    common.add_argument("--records", type=Path, default=Path("records"), help="default: records")
    common.add_argument("--work", type=Path, default=Path("runs/recheck"), help="default: runs/recheck")
    common.add_argument(
        "--jobs", type=_positive, default=os.cpu_count() or 1, help="default: one for each core"
    )
    parser = ArgumentParser("python -m recheck")
    tasks = parser.add_subparsers(required=True, metavar="TASK")

    task = tasks.add_parser(
        "all", parents=[common], help="the certificate, and the searches that take minutes"
    )
    task.add_argument("--minutes", type=_positive, default=10, help="on one core, for each (default: 10)")
    task.set_defaults(run=_all)
    task = tasks.add_parser("certificate", parents=[common], help="prove the tables of all the bounds")
    task.set_defaults(run=_certificate)
    task = tasks.add_parser("value", parents=[common], help="repeat or sample the search for one value")
    task.add_argument("name", help="such as h10 or g_w9")
    task.add_argument(
        "--against", type=Path, metavar="RUN", help="cdmpi's finished search (default: the table's)"
    )
    task.add_argument("--minutes", type=positive_minutes, help="check only a sample, on one core")
    task.add_argument("--seed", type=natural, help="of the sample (default: a new one)")
    task.add_argument("--record", action="store_true", help="note the agreement in the table of exact values")
    task.set_defaults(run=_value)
    task = tasks.add_parser("weights", parents=[common], help="find the windows for one n")
    task.add_argument("n", type=_positive)
    task.add_argument("--over", type=_positive, default=1000, help="their denominator (default: 1000)")
    task.add_argument("--bound", choices=windows.TABLES, default="window", help="default: window")
    task.add_argument("--places", type=int, choices=range(3, 9), help="in a window (default: 7; 8 for width)")
    task.set_defaults(run=_weights)
    return parser


def _certificate(folder: Workplace, arguments: Namespace) -> Iterator[str]:
    names = [top_counts.FILE, *(table.file for table in windows.TABLES.values())]
    if not any((arguments.records / name).exists() for name in names):
        raise InputError(f"{arguments.records} has none of the bounds' tables: {', '.join(names)}")
    if (path := arguments.records / top_counts.FILE).exists():
        rows = top_counts.read(path)
        for fault in top_counts.faults(rows):
            raise Failure(fault)
        yield from certificates.prove_top_counts(folder, [tables.TopCount(n, *own) for n, own in rows])
    else:
        yield f"There is no {path}, so the clique bound is not checked."
    for bound, table in windows.TABLES.items():
        path = arguments.records / table.file
        if not path.exists():
            yield f"There is no {path}, so the {bound} bound is not checked."
            continue
        own = windows.read(path, table)
        for fault in windows.faults(own, table):
            raise Failure(f"{table.file}: {fault}")
        yield f"{table.file}: the weights add up to 1 at every gap, and the m to the a(n) that cdmpi uses."
        yield from certificates.prove_windows(folder, own, table.maximum_width)


def _value(folder: Workplace, arguments: Namespace) -> Iterator[str]:
    rows = {f"{value.function}{value.n}": value for value in exact.read_index(arguments.records).values()}
    if (value := rows.get(re.sub("[()]", "", arguments.name))) is None:
        raise InputError(
            f"{arguments.records} has no value {arguments.name!r}, but {', '.join(rows) or 'none'}"
        )
    if arguments.seed is not None and not arguments.minutes:
        raise InputError("--seed is for a sample, so it needs --minutes")
    records, sample_line = arguments.records, None
    if arguments.record:
        exact.check_rewritable(records)
    search = runs.search_of(folder, records, value, arguments.against, is_sample=bool(arguments.minutes))
    if arguments.minutes:
        seed = secrets.randbelow(10**6) if arguments.seed is None else arguments.seed
        yield f"{value.name}: a sample with the seed {seed}."
        sample_line, report = values.sampled(folder, search, arguments.minutes, seed)
        yield from report
    else:
        yield from values.repeat(folder, value, search)
    if arguments.record:
        yield values.record(records, value, sample_line)


def _all(folder: Workplace, arguments: Namespace) -> Iterator[str]:
    yield from _certificate(folder, arguments)
    for value in sorted(exact.read_index(arguments.records).values(), key=values.core_minutes):
        if (minutes := values.core_minutes(value)) <= arguments.minutes:
            search = runs.search_of(folder, arguments.records, value, None, is_sample=False)
            yield from values.repeat(folder, value, search)
        else:
            command = f"python -m recheck value {value.function}{value.n}"
            yield f"{value.name}: not repeated. `{command}` takes about {minutes / 60:.2g} core-hours."


def _weights(folder: Workplace, arguments: Namespace) -> Iterator[str]:
    from . import weights  # it needs scipy

    table = windows.TABLES[arguments.bound]
    n, places = arguments.n, arguments.places or table.most_places
    if places > table.most_places:
        raise InputError(f"a window of the {arguments.bound} bound has at most {table.most_places} places")
    if not places < n <= 40:
        raise InputError(f"n must be from {places + 1} to 40")
    domains = certificates.classes(folder, places, table.maximum_width)
    found = weights.find(folder, domains, places, n, arguments.over)
    yield from map(weights.row, found)
    degree = tables.mean_degree(found, n)
    yield f"a({n}) = {degree}, or {float(degree):.4f}"


def main(words: Sequence[str] | None = None) -> int:
    """Run a command line, and return its exit status."""
    arguments = _parser().parse_args(words)
    try:
        for line in arguments.run(Workplace(arguments.work, arguments.jobs), arguments):
            print(line, flush=True)
    except KeyboardInterrupt:
        print("Stopped. The same command goes on from the parts that are done.", file=sys.stderr)
        return UNFINISHED
    except (Failure, CdmpiError, OSError) as error:
        print(f"recheck: {error}", file=sys.stderr)
        return error.status if isinstance(error, CdmpiError) else 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
