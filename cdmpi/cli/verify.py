from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from pathlib import Path

from ..errors import LimitError
from ..formats import files_in, periodic, read
from ..verify import exact, growth, records
from ..verify.claims import check
from . import flags


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", type=Path, metavar="PATH", help="domain files, runs or records")
    parser.add_argument("--top", type=flags.count, metavar="K", help="only the first K domains of each file")
    flags.add_reading(parser)


def _faults(path: Path, record: records.Record | None, arguments: Namespace) -> Iterator[str]:
    try:
        yield from _finite_faults(path, record, arguments)
    except periodic.PeriodicFile as found:
        if record or arguments.n:
            raise
        yield from _periodic_faults(path, found.domain)


def _periodic_faults(path: Path, domain: periodic.Periodic) -> Iterator[str]:
    try:
        proof = growth.prove(domain)
    except LimitError as error:
        raise LimitError(f"{path}: {error}") from None
    facts = f"{path}: period={domain.period} window={domain.window}"
    facts += f" growth>={proof.growth}" if proof.growth else ""
    if proof.fault:
        yield f"{facts}: {proof.fault}"
    else:
        print(f"{facts} ok", flush=True)


def _finite_faults(path: Path, record: records.Record | None, arguments: Namespace) -> Iterator[str]:
    sizes: dict[int, list[int]] = {}
    sound = True
    for entry in read(path, flags.hints(arguments), arguments.top):
        verdict = check(entry)
        sizes.setdefault(entry.n, []).append(verdict.size or 0)
        fault = verdict.fault
        if not fault and record and (record.n, record.size) != (entry.n, verdict.size):
            fault = f"{records.INDEX} gives n={record.n} and the size {record.size}"
        if fault:
            sound = False
            counted = "" if verdict.size is None else f" size={verdict.size}"
            yield f"{entry.place}: n={entry.n}{counted}: {fault}"
    for n, found in sizes.items() if sound else ():
        others = f" (the largest of {len(found)} domains)" if len(found) > 1 else ""
        if sum(map(len, sizes.values())) == arguments.top:
            others += f"; nothing after domain {arguments.top} was checked"
        print(f"{path}: n={n} size={max(found)} ok{others}", flush=True)
    if not sizes:
        print(f"{path}: no domains")


def _check_exact_values(folder: Path) -> int:
    values, failures = exact.read_index(folder) if folder.is_dir() else {}, 0
    for value in values.values():
        faults = exact.faults(folder, value)
        said = f"{folder / exact.FOLDER / value.file}: the domains of {value.name} = {value.size} are ok"
        print("\n".join(f"FAILED {fault}" for fault in faults) or said, flush=True)
        failures += len(faults)
    for fault in exact.unlisted(folder, values.values()):
        print(f"FAILED {fault}")
        failures += 1
    if values:
        print("The complete searches were not repeated, so this does not show that no larger domain exists.")
    return failures


def run(arguments: Namespace) -> int:
    failures = 0
    for given in arguments.paths:
        files = files_in(given) + [given / periodic.FILE] * (given / periodic.FILE).exists()
        index = {given / r.file: r for r in records.read_index(given).values()} if given.is_dir() else {}
        for path in [*files, *sorted(index.keys() - set(files))]:
            missing = [f"{path}: in {records.INDEX}, but missing"]
            for fault in _faults(path, index.get(path), arguments) if path in files else missing:
                print(f"FAILED {fault}", flush=True)
                failures += 1
        failures += _check_exact_values(given)
    return 1 if failures else 0
