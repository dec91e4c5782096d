"""The `exact` folder among the records: the last level of each complete search, and a table of them."""

import csv
import io
import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import astuple, dataclass, fields
from pathlib import Path

from ..errors import CdmpiError, InputError
from ..formats import Entry, read, rules_text
from ..formats.tables import Table
from ..formats.text import decode, read_bytes, whole_number, write_bytes
from ..storage import results
from .claims import check
from .recount import has_maximum_width

FOLDER, INDEX = "exact", "index.csv"
MOST_DOMAINS = 1000
# By being peak-pit, and of maximum width. These are the paper's names.
_FUNCTIONS = {(False, False): "f", (False, True): "g_w", (True, False): "h", (True, True): "g"}
_LEVEL = re.compile(r"n=(\d+) size>=(\d+): (\d+)")


@dataclass(frozen=True)
class Value:
    function: str
    n: int
    size: int
    extremal: int  # classes of that size
    file: str
    levels: str  # how many classes each has
    bound: str
    command: str
    core_seconds: int

    @property
    def name(self) -> str:
        return f"{self.function}({self.n})"


_COLUMNS = [field.name for field in fields(Value)]


def _file_name(function: str, n: int) -> str:
    return f"{function}{n:02d}.txt"


def read_index(records: Path) -> dict[tuple[str, int], Value]:
    path, values = records / FOLDER / INDEX, {}
    if not path.exists():
        return {}
    text = decode(path, read_bytes(path)).replace("\xa0", " ")
    lines = csv.DictReader(io.StringIO(text), delimiter=next((mark for mark in text if mark in ",;\t"), ","))
    try:
        if not set(_COLUMNS) <= {name.strip().lower() for name in lines.fieldnames or ()}:
            raise csv.Error(f"expected the header {','.join(_COLUMNS)}")
        for line in lines:
            row = {
                str(name).strip().lower(): cell.strip()
                for name, cell in line.items()
                if isinstance(cell, str)
            }
            if not any(row.values()):
                continue
            n, size, extremal, seconds = (
                whole_number(row.get(key, "")) for key in ("n", "size", "extremal", "core_seconds")
            )
            if (
                n is None
                or size is None
                or extremal is None
                or seconds is None
                or not set(_COLUMNS) <= row.keys()
            ):
                raise csv.Error(f"expected {','.join(_COLUMNS)}")
            if (function := row["function"]) not in _FUNCTIONS.values() or row["file"] != _file_name(
                function, n
            ):
                raise csv.Error(f"expected f, g, g_w or h, and a file such as {_file_name('f', n)}")
            texts = row["file"], row["levels"], row["bound"], row["command"]
            values[function, n] = Value(function, n, size, extremal, *texts, seconds)
    except csv.Error as error:
        raise InputError(f"{path}, line {lines.line_num or 1}: {error}") from None
    return values


def _faults(value: Value, entries: list[Entry]) -> Iterator[str]:
    sizes = []
    for entry in entries:
        verdict = check(entry)
        sizes.append(verdict.size or 0)
        if verdict.fault or entry.orders is not None or entry.n != value.n:
            yield f"{entry.place}: {verdict.fault or f'expected rules on {value.n} alternatives'}"
        elif value.function in ("g", "h") and any(rule % 10 == 2 for rule in entry.row):
            yield f"{entry.place}: has a never-middle condition"
        elif value.function in ("g", "g_w") and not has_maximum_width(entry.n, entry.row):
            yield f"{entry.place}: is not of maximum width"
    best, ties = max(sizes), sizes.count(max(sizes))
    if (best, ties) != (value.size, value.extremal):
        yield f"{value.name}: the table has {value.extremal} of size {value.size}, not {ties} of {best}"
    levels = {int(n): (int(least), int(count)) for n, least, count in _LEVEL.findall(value.levels)}
    if list(levels) != list(range(3 if value.bound != "none" else value.n, value.n + 1)):
        yield f"{value.name}: the table lacks the count of some level"
    elif levels[value.n][1] != len(sizes) or min(sizes) < levels[value.n][0]:
        yield f"{value.name}: the file is not the last level that the table counts"


def faults(records: Path, value: Value) -> list[str]:
    """Those of a value's domains and of its line in the table. That nothing larger exists is not checked."""
    path = records / FOLDER / value.file
    return list(_faults(value, list(read(path)))) if path.exists() else [f"{path}: in {INDEX}, but missing"]


def unlisted(records: Path, values: Iterable[Value]) -> list[str]:
    files = set((records / FOLDER).glob("*.txt")) - {records / FOLDER / value.file for value in values}
    return [f"{path}: is not in {INDEX}, so it was not checked" for path in sorted(files)]


def _core_seconds(levels: list[results.Summary]) -> int:
    """Processor time. A resumed level records only its last job's, so then the time on the wall stands in."""
    notes = [level.attributes for level in levels]
    if json.loads(notes[-1]["state"])["steps"] == len(levels) + 1 and "busy_seconds" in notes[-1]:
        return round(sum(sum(own["busy_seconds"]) for own in notes))  # each start counts as a step
    return round(sum(own["seconds"] * own["ranks"] for own in notes))


def _value_of(run: Path) -> tuple[Value, Path]:
    levels = [results.summarise(path) for path in results.level_paths(run).values()]
    if not levels or not levels[-1].attributes.get("complete"):
        raise InputError(f"{run}: is not the folder of a complete search")
    last, configs = levels[-1], [json.loads(level.attributes["config"]) for level in levels]
    config = configs[-1]
    if not json.loads(last.attributes["state"])["finished"]:
        raise InputError(f"{run}: this search is not finished")
    if config["abundant"] or not 0 < last.count <= MOST_DOMAINS:
        raise InputError(f"{run}: a value needs from 1 to {MOST_DOMAINS} domains, and no --abundant")
    kind, is_narrowed = config["class"], bool(config.get("maximum_width"))
    function = _FUNCTIONS[kind != "maximal", is_narrowed or kind == "max-width"]
    bound = "none" if kind == "max-width" else config.get("bound") or "shearer"
    command = f"cdmpi enumerate --n {last.n} --class {kind} --min-size {config['min_size']}"
    command += " --maximum-width" * is_narrowed + " --bound shearer" * (bound == "shearer")
    counts = "; ".join(
        f"n={level.n} size>={own['min_size']}: {level.count}"
        for level, own in zip(levels, configs, strict=True)
    )
    seconds = _core_seconds(levels)
    value = Value(
        function, last.n, last.best, last.ties, _file_name(function, last.n), counts, bound, command, seconds
    )
    return value, last.path


def fold(run: Path, records: Path) -> Value:
    """Add the value that a complete search settles."""
    (value, path), held = _value_of(run), read_index(records)
    entries, known = list(read(path)), held.get((value.function, value.n), value)
    found = list(_faults(value, entries))
    if (known.size, known.extremal) != (value.size, value.extremal):
        found.append(f"{value.name}: {records} has {known.extremal} of size {known.size}, which disagrees")
    if found:
        raise CdmpiError(f"{found[0]}. Nothing was changed.")
    (records / FOLDER).mkdir(parents=True, exist_ok=True)
    domains = [(entry.n, entry.row, entry.size or 0) for entry in entries]
    text = "".join(rules_text.write_all(domains, numbered=len(domains) > 1))
    write_bytes(records / FOLDER / value.file, [text.encode()])
    held[value.function, value.n] = value
    table = Table(_COLUMNS, [astuple(held[key]) for key in sorted(held)])
    write_bytes(records / FOLDER / INDEX, [(table.render("csv") + "\n").encode()])
    return value
