"""`cdmpi complete` beside a search on CDL, for the same partial rules and the same four conditions.

CDL's package has the steps of a search but no search, so this joins them as its own scripts do: take the
triple that `dynamic_triple_ordering` names, size each rule, and drop what cannot beat the best so far.
"""

import random
import time
from pathlib import Path
from typing import Any

import cdl

import cdmpi
from cdmpi.display.tables import Table

from .measure import seconds_per_call

RULES = ("1N3", "3N1", "2N3", "2N1")
CASES = {6: 0.5, 7: 0.7, 8: 0.8, 9: 0.87}  # for each n, the share of a record's rules that is given


def _largest(library: Any, trs: Any, best: int) -> int:
    if not library.unassigned_triples(trs):
        return max(best, library.size(trs))
    triple = library.dynamic_triple_ordering(trs)
    children = (library.assign_rule(trs, triple, rule) for rule in RULES)
    for size, child in sorted(((library.size(one), one) for one in children), key=lambda pair: -pair[0]):
        best = _largest(library, child, best) if size > best else best
    return best


def run(_scratch: Path) -> None:
    records, rows = cdmpi.run_search(n_max=max(CASES)), []
    for n, share in CASES.items():
        whole = sorted(records.best(n).rules.items())
        given = dict(random.Random(n).sample(whole, round(share * len(whole))))
        library = cdl.CondorcetDomain(n=n)
        trs = library.init_trs()
        for triple, rule in given.items():
            trs = library.assign_rule(trs, list(triple), rule)
        start, size = time.process_time(), _largest(library, trs, 0)
        theirs = time.process_time() - start

        def ours(n: int = n, given: dict = given) -> int:
            return cdmpi.completions(cdmpi.Domain.from_rules(given, n), rules=RULES).domains[0].size

        assert ours() == size
        own = seconds_per_call(ours)
        rows.append(
            (
                n,
                len(whole) - len(given),
                size,
                f"{theirs:.2f} s",
                f"{own * 1e3:.2f} ms",
                f"{theirs / own:,.0f}",
            )
        )
    print(Table(("n", "free triples", "size", "CDL", "cdmpi", "ratio"), rows).render())
