"""The clique bound: each step of docs/cliques.md on small domains, the search, and the certificate."""

import json
import re
import subprocess
from fractions import Fraction
from itertools import combinations
from pathlib import Path

import h5py
import pytest
from helpers import ROOT, datasets, stop_after

import cdmpi
from cdmpi._kernels.lists.pool import Pool
from cdmpi.analysis.cliques import count_cliques
from cdmpi.engine.jobs.step import no_tick
from cdmpi.enumeration import bases
from cdmpi.enumeration.request import Request
from cdmpi.model import clique_bound
from cdmpi.model.enlarge import enlarge
from cdmpi.model.rules import COHERENT, PEAK_PIT
from cdmpi.records import exact


@pytest.fixture(scope="module")
def lemmas(tmp_path_factory):
    """Runs clique_lemmas.cpp on some rows, and returns its lines."""
    program = tmp_path_factory.mktemp("lemmas") / "check"
    subprocess.run(
        ["c++", "-std=c++17", "-O1", Path(__file__).with_name("clique_lemmas.cpp"), "-o", program], check=True
    )
    return lambda n, rows: subprocess.run(
        [program, str(n)], input=rows, capture_output=True
    ).stdout.splitlines()


def check_lemmas(lemmas, run, n):
    with h5py.File(run.folder / f"n0{n}.h5") as file:
        lines, sizes = lemmas(n, file["rules"][:].tobytes()), file["size"][:].tolist()
    assert b"fails" not in lines[-1] and [sum(map(int, line.split())) for line in lines] == sizes
    every = len(sizes) // 300 + 1
    for line, domain in zip(lines[::every], run.levels[n][::every], strict=True):
        assert list(map(int, line.split())) == count_cliques(domain._lattice)


@pytest.mark.parametrize("n", [3, 4, 5, 6, pytest.param(7, marks=pytest.mark.slow)])
def test_each_lemma_holds_on_every_maximal_peak_pit_domain(lemmas, n):
    check_lemmas(lemmas, cdmpi.run_enumeration(n, "peak-pit"), n)


@pytest.mark.parametrize("most", [6, pytest.param(7, marks=pytest.mark.slow)])
def test_each_lemma_holds_on_every_domain_that_is_maximal_coherent_on_some_axis(lemmas, most):
    run = cdmpi.run_enumeration(most + 1, rules="1N3,3N1", force=True)  # its lower levels hold those
    for n in range(3, most + 1):
        check_lemmas(lemmas, run, n)
        assert all(enlarge(domain, PEAK_PIT).size == domain.size for domain in run.levels[n])


def test_the_lemmas_fail_without_their_hypothesis(lemmas):
    assert lemmas(3, bytes([22])) == [b"Lemma 1 fails"]


def test_wide_masks_against_bitsets(tmp_path):
    source, program = Path(__file__).with_name("wide_masks.cpp"), tmp_path / "check"
    subprocess.run(["c++", "-std=c++17", f"-I{ROOT}/cython_ext/cliques", source, "-o", program], check=True)
    assert subprocess.run([program]).returncode == 0


def test_the_key():
    def cliques(domain):
        return cdmpi.analyse(domain, keys="cliques")["cliques"]

    records = cdmpi.open_run(ROOT / "records")
    assert (
        cliques(records.best(10))
        == cliques(cdmpi.OrderList(records.best(10).orders()))
        == [1, 45, 308, 534, 211, 5]
    )
    assert cliques(cdmpi.Domain(2, b"")) == [1, 1]
    assert cliques(cdmpi.construct.fishburn(12)) == [1, 66, 790, 2215, 1660, 296, 6]
    assert sum(cliques(records.best(64))) == records.best(64).size
    assert cliques(cdmpi.OrderList([(1, 2, 3, 4)])) == [1, 0, 0]
    assert cliques(cdmpi.OrderList([(1, 2, 3), (3, 2, 1)])) is cliques(cdmpi.Domain(3, [22])) is None


@pytest.mark.one_in(3)
@pytest.mark.parametrize("last_n", range(4, clique_bound.MAX_N + 1))
def test_the_mean_score_of_the_deletions_is_no_lower(last_n):
    run = cdmpi.run_search(n_max=last_n, keep=3, ties="cut")
    for n in range(4, last_n + 1):
        own, below = (clique_bound.weights_for(m, last_n) for m in (n, n - 1))
        for domain in (*run.levels[n], cdmpi.construct.fishburn(n), cdmpi.construct.black(n)):
            counts = count_cliques(domain._lattice)
            mean = sum(Fraction(n - 2 * k, n) * weight * counts[k] for k, weight in enumerate(below))
            assert mean >= sum(weight * count for weight, count in zip(own, counts, strict=True))


@pytest.mark.one_in(3)
@pytest.mark.parametrize("last_n", range(4, clique_bound.MAX_N + 1))
def test_the_blend_bounds_the_score_at_the_best_deletion(last_n):
    def score(weights, counts):
        return sum(map(int.__mul__, weights, counts))

    small = {n: cdmpi.run_enumeration(n, "peak-pit").levels[n][::97] for n in (4, 6) if n <= last_n}
    run, has_failed_elsewhere = cdmpi.run_search(n_max=last_n, keep=3, ties="cut"), False
    for n in range(4, last_n + 1, 2):
        own, below = (clique_bound.weights_for(m, last_n) for m in (n, n - 1))
        of_old, of_new = clique_bound.blend_for(n, last_n)
        for domain in (*run.levels[n], *small.get(n, ()), cdmpi.construct.black(n)):
            counts, everyone = count_cliques(domain._lattice), set(range(1, n + 1))
            left = [[*count_cliques(domain.restrict(everyone - {x})._lattice), 0] for x in everyone]
            left.sort(key=lambda old: score(below, old))
            worst, best = (
                score(of_old, old) + score(of_new, map(int.__sub__, counts, old))
                for old in (left[0], left[-1])
            )
            assert best >= score(own, counts)
            has_failed_elsewhere |= worst < score(own, counts)
    assert has_failed_elsewhere or last_n < 6


REQUESTS = [(3, 1), (4, 1), (5, 1), (5, 21), (6, 1), (6, 37), (7, 84), (8, 210), (9, 480)]
SLOW_REQUESTS = [(7, 1), (8, 170), (9, 430), (10, 1020)]


def check_against_the_window_bound(n, **asked):
    runs = [cdmpi.run_enumeration(n, bound=bound, force=True, **asked) for bound in ("window", "cliques")]
    window, cliques = (
        {key: data for key, data in datasets(run.folder).items() if key[0] == f"n{n:02d}.h5"} for run in runs
    )
    assert window == cliques


@pytest.mark.one_in(3)
@pytest.mark.parametrize("width", [False, True])
@pytest.mark.parametrize(
    ("n", "least"), [*REQUESTS, *(pytest.param(*r, marks=pytest.mark.slow) for r in SLOW_REQUESTS)]
)
def test_the_last_level_is_that_of_the_window_bound(n, least, width):
    least = least * 19 // 20 + 1 if width else least
    check_against_the_window_bound(n, kind="peak-pit", min_size=least, maximum_width=width)


COHERENT_REQUESTS = [(3, 1), (4, 1), (5, 1), (6, 1), (6, 38), (7, 80), (8, 200)]
SLOW_COHERENT_REQUESTS = [(7, 1), (8, 1), (9, 390), (10, 980)]


@pytest.mark.one_in(2)
@pytest.mark.parametrize(
    ("n", "least"),
    [*COHERENT_REQUESTS, *(pytest.param(*r, marks=pytest.mark.slow) for r in SLOW_COHERENT_REQUESTS)],
)
def test_the_last_level_of_coherent_domains_is_that_of_the_window_bound(n, least):
    check_against_the_window_bound(n, rules="1N3,3N1", min_size=least)


@pytest.mark.parametrize("asked", [{"maximum_width": True}, {"where": "minimally_rich=true"}], ids=str)
def test_coherent_domains_under_a_condition(asked):
    check_against_the_window_bound(6, rules="1N3,3N1", **asked)


def test_a_condition_and_the_plain_path(monkeypatch):
    asked = {"min_size": 88, "where": "abundance_4>=8,first=3"}
    expected = list(cdmpi.run_enumeration(7, "peak-pit", **asked).levels[7])
    monkeypatch.setenv("CDMPI_VECTOR_BITS", "0")
    found = cdmpi.run_enumeration(7, "peak-pit", bound="cliques", **asked).levels[7]
    assert list(found) == expected != []


def children_of(base, level):
    pool = Pool(layout := bases.layout(level), 0, 0)
    bases.extender(level, bases.inserter(level, pool, no_tick))(base._lattice)
    return (layout.fields(pool.take())["id"] >> 1).tolist()


def score_by_pairs(weights, orders):
    """The score of any peak-pit set of orders, from the definition of a clique."""
    ways = [[order.index(a) < order.index(b) for order in orders] for a, b in combinations(orders[0], 2)]
    cliques = [[]]
    for pair in (own for own in ways if len(set(own)) == 2):
        cliques += [
            [*clique, pair]
            for clique in cliques
            if all(len(set(zip(pair, other, strict=True))) == 4 for other in clique)
        ]
    return sum(weights[len(clique)] for clique in cliques)


def check_planted(planted, level):
    n = planted.n
    deletions = [enlarge(planted.restrict(set(range(1, n + 1)) - {x}), level.rules) for x in range(1, n + 1)]

    def score(domain):
        return sum(map(int.__mul__, level.method.deletion_weights, count_cliques(domain._lattice)))

    assert planted._ident >> 1 in children_of(max(deletions, key=score), level)


@pytest.mark.parametrize(("n", "least", "every"), [(5, 1, 2), (6, 1, 150), (7, 85, 150)])
def test_a_domain_is_found_above_each_of_its_best_deletions(n, least, every):
    for domain in cdmpi.run_enumeration(n, "peak-pit", min_size=least, bound="window").levels[n][::every]:
        level = Request(n, "peak-pit", domain.size, bound_name="cliques")
        deletions = [
            sorted({tuple(a - (a > x) for a in order if a != x) for order in domain.orders()})
            for x in range(1, n + 1)
        ]
        scores = [score_by_pairs(level.method.deletion_weights, orders) for orders in deletions]
        for orders, score in zip(deletions, scores, strict=True):
            if score == max(scores):
                assert domain._ident >> 1 in children_of(enlarge(cdmpi.OrderList(orders), PEAK_PIT), level)


@pytest.mark.parametrize("n", [11, 12, 13, 14, 15])
def test_a_planted_domain_is_found_above_its_best_deletion(n):
    planted = cdmpi.load(ROOT / f"records/n{n}.txt")[0]
    check_planted(planted, Request(n, "peak-pit", planted.size, bound_name="cliques"))


@pytest.mark.parametrize("n", [10, 11, 12, 13, 14, 15])
def test_a_planted_coherent_domain_is_found_above_its_best_deletion(n):
    planted = enlarge(cdmpi.construct.set_alternating(n), COHERENT)
    check_planted(planted, Request(n, "maximal", planted.size, bound_name="cliques", listed=COHERENT))


def test_a_coherent_value_that_was_found_in_parts_is_folded(command, tmp_path):
    flags = "--n", 7, "--class", "maximal", "--rules", "1N3,3N1", "--min-size", 94, "--bound", "cliques"
    for part in (["--part", "1/2"], ["--part", "2/2"], []):
        assert command("enumerate", *flags, "--output", tmp_path / "run", "--split", 5, *part).status == 0
    assert command("fold", "--exact", tmp_path / "run", "--into", tmp_path / "records").status == 0
    [value] = exact.read_index(tmp_path / "records").values()
    assert (value.function, value.size, value.bound) == ("c", 94, "cliques")
    assert command("verify", tmp_path / "records").status == 0


def test_parts_and_stops_give_the_same_value(command, tmp_path, monkeypatch):
    flags = "enumerate", "--n", 8, "--class", "peak-pit", "--min-size", 219, "--bound", "cliques", "--output"
    with monkeypatch.context() as patch:
        stop_after(patch, 5)
        assert command(*flags, tmp_path / "whole").status == 75
    assert command(*flags, tmp_path / "whole").status == 0
    for part in (["--part", "1/2"], ["--part", "2/2"], []):
        assert command(*flags, tmp_path / "split", "--split", 6, *part).status == 0
    assert datasets(tmp_path / "split", ["rules"]).items() <= datasets(tmp_path / "whole").items()
    with h5py.File(tmp_path / "whole/n07.h5") as file:
        assert b"whose score under the weights" in file.attrs["scope"]
        assert json.loads(file.attrs["config"])["min_score"] == 219 * 1024
    assert "by score and not by size" in command("inspect", tmp_path / "whole").out
    assert command("fold", "--exact", tmp_path / "split", "--into", tmp_path / "records").status == 0
    [value] = exact.read_index(tmp_path / "records").values()
    assert value.size == 224 and re.search(r"n=7 by score: \d+; n=8 size>=219: 5", value.levels)
    assert command("verify", tmp_path / "records").status == 0
    assert "`bound` differs" in command(*flags[:-2], "window", "--output", tmp_path / "whole").err
    assert command(*flags[:-2], "window", "--force", "--output", tmp_path / "window").status == 0
    assert "`bound` differs" in command(*flags, tmp_path / "window").err


@pytest.mark.parametrize("bound", ["cliques", "window"])
def test_a_level_that_was_chosen_by_score_says_so(command, tmp_path, bound):
    search = "enumerate", "--n", 6, "--class", "peak-pit", "--min-size", 42, "--bound", bound
    assert command(*search, "--output", tmp_path).status == 0
    for name, is_by_score in (("n05.h5", bound == "cliques"), ("n06.h5", False)):
        note = f"{name}: holds bases that the clique bound chose by score"
        assert (note in command("analyse", tmp_path / name, "--by-size").err) == is_by_score
        assert ("may lack domains of any size" in command("inspect", tmp_path / name).out) == is_by_score


def test_where_it_is_chosen_and_where_it_is_refused():
    assert [Request(n, "peak-pit").bound_name for n in (9, 10)] == ["window", "cliques"]
    assert [Request(n, "maximal", listed=COHERENT).bound_name for n in (9, 10)] == ["window", "cliques"]
    for asked in ({"kind": "maximal"}, {"rules": "2N1,2N3"}, {"rules": "1N3,2N3,3N3"}):
        with pytest.raises(cdmpi.InputError, match="not proved"):
            cdmpi.run_enumeration(5, bound="cliques", **asked)
    for n, bound in ((15, "window"), (16, "cliques")):
        with pytest.raises(cdmpi.LimitError, match=f"the {bound} bound.* limit of {n - 1}"):
            cdmpi.run_enumeration(n, "peak-pit", bound=bound)
