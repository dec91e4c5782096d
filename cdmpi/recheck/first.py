"""All that a recheck asks of cdmpi's own search, the *first* program. Domains come and go as lines."""

from collections.abc import Callable, Iterable, Sequence
from math import comb

import numpy as np

from .._kernels.domains.lattice import Lattice
from .._kernels.domains.triples import build, realised
from .._kernels.lists.collector import Collector
from .._kernels.lists.layout import Layout
from .._kernels.lists.pool import Pool
from .._liveness import note_progress
from ..engine.jobs.step import no_tick
from ..engine.lists import packings
from ..enumeration import first_bases
from ..enumeration.request import Request, narrowed
from ..errors import InputError
from ..model.rules import NAMES, REVERSE_ORDERS, duals_of
from ..questions import defined
from ..questions.condition import Condition, or_its_dual
from ..questions.key import Keys
from ..questions.keys import OF_A_DOMAIN
from ..questions.where import Clause, parse
from ..second import claim as claims
from ..second.claim import Claim
from ..storage.folder import fingerprints_in
from .stored import StoredSearch

Test = Callable[[bytes], bool]
_TO_ENTRY = bytes((mask + ord("0")) % 256 for mask in range(256))
_TO_MASK = bytes((entry - ord("0")) % 256 for entry in range(256))


def _lattice(n: int, line: bytes) -> Lattice:
    return build(n, line.rstrip(b"\n").partition(b" ")[2].translate(_TO_MASK))


def _line(table: bytes) -> bytes:
    return b"0 " + table.translate(_TO_ENTRY) + b"\n"


def _parsed(clauses: Iterable[claims.Clause], keys: Keys) -> list[Clause]:
    return [parsed for clause in clauses for parsed in parse(str(clause), keys)]


def _in_order(rules: frozenset[str]) -> tuple[str, ...]:
    return tuple(rule for rule in NAMES if rule in rules)


def _are_bases_paired(claim: Claim) -> bool:
    return duals_of(claim.rules) == _in_order(claim.rules)


def _level(claim: Claim, n: int) -> Request:
    """Return cdmpi's request for one level, without the clauses that the second program cannot test."""
    claim = claim.cut(">=") if n == claim.n else claim
    where = _parsed((clause for clause in claim.clauses if clause not in claim.untested), OF_A_DOMAIN)
    kind, listed = narrowed("maximal", _in_order(claim.among or claim.rules))
    implied = _in_order(claim.rules) if claim.among else None
    last = Request(claim.n, kind, claim.min_size, Condition.of(where=where), claim.bound, listed, implied)
    return last.levels()[n - 3]


def other_functions(search: StoredSearch, keys: Keys) -> list[str]:
    """Return the names of those functions among `keys` whose fingerprints are not the search's.

    Refuse a search with a clause on a function that the user has not given at all.
    """
    for clause in search.claim.untested:
        if not clause.key.isidentifier():
            advice = "Give it one, in a file for --define, and run the search again"
            raise InputError(f"the search has the clause {clause}, whose function has no name. {advice}")
        if clause.key not in keys:
            raise InputError(f"the search has the clause {clause}. Give its function with --define FILE.py")
    given = {key.name: key.fingerprint() for key in defined.among(keys.values())}
    return [name for name, digest in fingerprints_in(search.identity).items() if given.get(name) != digest]


def remaining_test(claim: Claim, keys: Keys, declared: Sequence[str]) -> Test:
    """Return cdmpi's test of a domain on any level, for the clauses that the second program cannot test.

    Below the last level, those are only the clauses that the search `declared` to be inherited.
    """
    tests = {claim.n: Condition.of(where=_parsed(claim.untested, keys)).test(claim.n)}
    of_bases = [clause for clause in claim.clauses if clause.is_inherited or str(clause) in declared]
    for n in range(3, claim.n) if declared else ():
        test = Condition.of(where=_parsed(of_bases, keys)).test(n)
        tests[n] = or_its_dual(test) if test and _are_bases_paired(claim) else test
    n_by_triples = {comb(n, 3): n for n in range(3, claim.n + 1)}

    def passes(line: bytes) -> bool:
        test = tests.get(n := n_by_triples[len(line.split()[1])])
        return test is None or test(_lattice(n, line))

    return passes


def ids(n: int, lines: Iterable[bytes]) -> list[int]:
    """Return the /id that cdmpi gives to each of some domains."""
    layout = Layout(packings.by_orders(n), up_to_duality=False, has_history=False)
    packer = Collector(Pool(layout, 0, 0), no_tick)
    rows = np.frombuffer(b"".join(packer.packed(_lattice(n, line)) or b"" for line in lines), np.uint8)
    return list(layout.fields(rows.reshape(-1, layout.width))["id"].tolist())


def leads(claim: Claim, n: int, lines: Sequence[bytes]) -> dict[int, bytes]:
    """Return some bases by their ids. If the class is its own dual, one base stands for its dual too."""
    if n < 3:
        return dict(enumerate(lines[:1]))
    is_paired = _are_bases_paired(claim)  # a dual's id differs in the lowest bit alone
    return {own >> is_paired: line for own, line in zip(ids(n, lines), lines, strict=True)}


def children(claim: Claim, n: int, bases: Sequence[bytes]) -> tuple[list[bytes], list[bytes]]:
    """Return the domains on n alternatives that cdmpi's search keeps above some bases.

    If each of those stands for its dual too, the second list has the duals. Otherwise it is empty.
    """
    level = _level(claim, n)
    brood = first_bases.brood(level, note_progress)
    lattices = (_lattice(n - 1, base) for base in leads(claim, n - 1, bases).values())
    codes = [code for base in lattices for code, _ in brood.of(base)]
    tables = [realised(Lattice.from_code(n, code)) for code in codes]
    duals = [table.translate(REVERSE_ORDERS) for table in tables] if level.up_to_duality else []
    return list(map(_line, tables)), list(map(_line, duals))
