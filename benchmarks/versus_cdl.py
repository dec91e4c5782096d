"""Counting and canonical forms beside CDL's. Both start from the rules each time, with nothing cached."""

from pathlib import Path
from typing import Any

import cdl

import cdmpi
from cdmpi import Domain
from cdmpi.display.tables import Table

from .measure import extend, seconds_per_call


def _both(run: Path, n: int) -> tuple[bytes, Any, Any]:
    domain = cdmpi.load(run / f"n{n}.h5", top=1)[0]
    assert isinstance(domain, Domain)
    library = cdl.CondorcetDomain(n=n)
    trs = library.init_trs()
    for triple, rule in domain.rules.items():
        trs = library.assign_rule(trs, list(triple), rule)
    return domain.row, library, trs


def run(scratch: Path) -> None:
    paper = extend(scratch / "paper", "n_max: 14\nkeep: {4: 200, 9: 1}").output
    row, library, trs = _both(paper, 14)
    assert Domain(14, row).size == library.size(trs)
    times = {
        "size, n=14": (
            seconds_per_call(lambda: library.size(trs)),
            seconds_per_call(lambda: Domain(14, row).size),
        )
    }
    row, library, trs = _both(paper, 10)
    times["canonical form, n=10"] = (
        seconds_per_call(lambda: library.isomorphic_hash(library.domain(trs))),
        seconds_per_call(lambda: Domain(10, row).canonical()),
    )
    rows = [(name, f"{a:.2f} s", f"{b * 1e6:.1f} us", f"{a / b:,.0f}") for name, (a, b) in times.items()]
    print(Table(("", "CDL", "cdmpi", "ratio"), rows).render())
