"""The supplement for a paper: a search's claim and result, with the second program to check them."""

import gzip
import json
import sys
import tarfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict
from hashlib import file_digest
from itertools import combinations
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from ..errors import InputError
from ..model.rules import NAME_OF
from ..questions.fingerprint import is_installed
from ..second.workplace import SOURCES
from ..storage import atomic, hdf5, ledger, results
from . import statement
from .stored import StoredSearch

MANUAL = Path(__file__).parent / "manual"  # in a checkout, a link to docs/
MAKEFILE = """\
# README.md says what each target does. CXX names the C++ compiler.
PYTHON ?= python3
WORK ?= work
JOBS ?= 0
export CXX

.PHONY: check domains certificates
check domains certificates:
\t@$(PYTHON) -B -m second $@ --work "$(WORK)" --jobs $(JOBS)
"""


def _domains(search: StoredSearch) -> Iterator[str]:
    """Yield the text of the last level: its scope, and then each domain with a rule on each line."""
    n, number = search.claim.n, 0
    triples = [" ".join(map(str, triple)) for triple in combinations(range(1, n + 1), 3)]
    yield f"# scope: {search.last.attributes['scope']}\n"
    with hdf5.reading(search.last.path) as reader:
        for rules in reader.batches("rules"):
            results.check_rules(rules, number)
            sizes = reader.array("size", number, number + len(rules))
            for row, size in zip(rules.tolist(), sizes.tolist(), strict=True):
                number += 1
                yield f"# domain {number}\n# n: {n}\n# size: {size}\n"
                yield "".join(
                    f"{triple} {NAME_OF[code]}\n" for triple, code in zip(triples, row, strict=True)
                )


def _json(value: object) -> list[str]:
    return [json.dumps(value, indent=1), "\n"]


def _notes(level: results.Summary) -> dict[str, Any]:
    """Return a level's attributes, which say what made it and at what cost."""
    repeated = ("chain", "state", "busy_seconds", "bytes_moved")
    return {key: np.asarray(value).tolist() for key, value in level.attributes.items() if key not in repeated}


def _texts(search: StoredSearch, functions: Sequence[Path]) -> dict[str, Iterable[str]]:
    """Return the pieces of text of each file that is written for the bundle, by name."""
    links, sizes = sorted(search.links.items()), results.count_sizes(search.last.path)
    lower = [[n, link.min_size, link.classes] for n, link in links if n < search.claim.n]
    if search.declared:  # the second program cannot prune by such a clause, so its lower levels are longer
        lower = []
    texts: dict[str, Iterable[str]] = {
        "README.md": [statement.readme(search, sizes, functions)],
        "Makefile": [MAKEFILE],
        "claim.json": _json({"claim": search.claim.as_json(), "sizes": sizes, "lower_levels": lower}),
        "domains.txt": _domains(search),
        "chain.json": _json([asdict(link) for _, link in links]),
        "levels.json": _json([_notes(level) for level in search.files.values()]),
    }
    if search.roots_n:
        lines = (",".join(map(str, line)) + "\n" for line in ledger.read(search.last.path).lines().tolist())
        texts["ledger.csv"] = ["range,n,classes,id_sum,nodes\n", *lines]
    return texts


def _users_code(functions: Sequence[Path]) -> dict[str, Path]:
    """Return the user's files, and the modules beside them that those have imported, by their names there."""
    folders = [path.parent.resolve() for path in functions]
    loaded = {getattr(module, "__file__", None) for name, module in sys.modules.items() if name != "__main__"}
    own = {Path(file).resolve() for file in loaded if file and not is_installed(file)}
    found = {(path.name, path.resolve()) for path in functions}
    found |= {
        (str(path.relative_to(top)), path) for top in folders for path in own if path.is_relative_to(top)
    }
    if len(dict(found)) < len(found):
        raise InputError("--define: the bundle keeps these files in one folder, so their names must differ")
    return dict(found)


def _without_owner(entry: tarfile.TarInfo) -> tarfile.TarInfo:
    """Drop the user's name and the time, so that a run always gives the same bundle, and an anonymous one."""
    entry.uid, entry.gid, entry.uname, entry.gname, entry.mtime, entry.mode = 0, 0, "", "", 0, 0o644
    return entry


def write(search: StoredSearch, functions: Sequence[Path], output: Path) -> None:
    """Write the bundle of a search. `functions` are the user's files that define keys of its clauses."""
    top = output.name.removesuffix(".tar.gz")
    files = {f"functions/{name}": path for name, path in _users_code(functions).items()}
    files |= {f"docs/{path.name}": path.resolve() for path in MANUAL.glob("*.md")}
    files |= {f"second/{path.name}": path.resolve() for path in sorted(SOURCES.glob("*.*")) if path.is_file()}
    with TemporaryDirectory() as folder:
        for name, pieces in _texts(search, functions).items():
            files[name] = Path(folder, name)
            with files[name].open("w", encoding="utf-8") as file:
                file.writelines(pieces)
        with Path(folder, "SHA256SUMS").open("w", encoding="utf-8") as sums:
            for name, path in sorted(files.items()):
                with path.open("rb") as source:
                    sums.write(f"{file_digest(source, 'sha256').hexdigest()}  {name}\n")
        files["SHA256SUMS"] = Path(sums.name)
        with (
            atomic.replacing(output) as stream,
            gzip.GzipFile("", "wb", 6, stream, mtime=0) as packed,
            tarfile.open(fileobj=packed, mode="w", dereference=True) as archive,
        ):
            for name, path in sorted(files.items()):
                archive.add(path, f"{top}/{name}", filter=_without_owner)
