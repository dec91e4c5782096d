"""Complete searches, against brute force and against published counts."""

import json
from collections import Counter
from itertools import combinations, product

import brute
import h5py
import pytest
from helpers import datasets, sizes

import cdmpi
from cdmpi import Domain
from cdmpi._kernels.complete.insertions import vector_paths
from cdmpi._kernels.domains.abundance import least_restriction
from cdmpi.analysis.symmetry import has_maximum_width
from cdmpi.constructions import schemes
from cdmpi.selftest import searches

# Akello-Egwel, Leedham-Green, Litterick, Markström and Riis, arXiv:2306.15993, data archive.
ARCHIVE = {
    4: {4: 1, 7: 4, 8: 25, 9: 1},
    5: {4: 2, 8: 12, 11: 28, 12: 41, 13: 52, 14: 279, 15: 212, 16: 573, 17: 106, 18: 43, 19: 12, 20: 2},
    7: {100: 2, 98: 4, 97: 16, 96: 36, 95: 18, 94: 76, 93: 106, 92: 274, 91: 214, 90: 647},
}
TILINGS = {4: 8, 5: 62, 6: 908, 7: 24698, 8: 1232944, 9: 112018190, 10: 18410581880}  # OEIS A006245


@pytest.fixture(scope="module")
def complete(command, tmp_path_factory):
    done = {}

    def run(n, kind, min_size=1, abundant=None, more=()):
        if (key := (n, kind, min_size, abundant, more)) not in done:
            done[key] = tmp_path_factory.mktemp("complete")
            flags = ["--min-size", min_size, *(["--abundant", abundant] if abundant else []), *more]
            outcome = command("enumerate", "--n", n, "--class", kind, "--output", done[key], *flags)
            assert outcome.status == 0, outcome.err
        return done[key] / f"n{n:02d}.h5"

    return run


def by_size(path):
    return Counter(sizes(path.parent, int(path.stem[1:])))


def abundance(domain, k):
    return least_restriction(domain._lattice, k)


@pytest.mark.parametrize(("kind", "among"), [("maximal", brute.ALL_RULES), ("peak-pit", brute.PEAK_PIT)])
def test_four_alternatives_by_brute_force(complete, kind, among):
    every = {
        frozenset(brute.orders(4, dict(zip(brute.triples(4), r, strict=True))))
        for r in product(among, repeat=4)
    }
    expected = {brute.canonical(d) for d in every if not any(d < other for other in every)}
    assert sorted(brute.canonical(list(d.orders())) for d in cdmpi.load(complete(4, kind))) == sorted(
        expected
    )


@pytest.mark.parametrize(("n", "least"), [(4, 1), (5, 1), (7, 90)])
def test_the_archives_tables(complete, n, least):
    assert by_size(complete(n, "maximal", least)) == ARCHIVE[n]


def test_the_papers_start(complete, search):
    run = search(f"n_max: 9\nkeep: {{8: 200, 9: 1}}\nstart: [{complete(7, 'maximal', 90)}]")
    assert (sizes(run, 8)[0], sizes(run, 9)[0]) == (224, 492)


@pytest.mark.parametrize(("least", "k", "s"), [(1, 3, 4), (30, 4, 8), (38, 5, 16), (41, 2, 2), (1, 6, 43)])
def test_pruning_by_size_and_abundance_is_lossless(complete, least, k, s):
    expected = [
        d.row for d in cdmpi.load(complete(6, "peak-pit")) if d.size >= least and abundance(d, k) >= s
    ]
    assert expected
    assert [d.row for d in cdmpi.load(complete(6, "peak-pit", least, f"{k},{s}"))] == expected


def test_the_copious_peak_pit_domains_are_those_of_the_fast_search(complete, whole_run):
    domains = cdmpi.load(complete(6, "peak-pit"))
    assert [d.row for d in domains if d._is_copious] == [d.row for d in cdmpi.load(whole_run / "n06.h5")]
    others = [list(d.orders()) for d in domains if not d._is_copious]
    assert len(others) == 75
    assert brute.is_maximal(others[0]) and brute.is_condorcet(others[0], brute.PEAK_PIT)
    assert brute.abundance(others[0], 3) == 3


SHEARER, WIDE = ("--bound", "shearer"), ("--maximum-width",)


def same_list(one, other):
    return datasets(one.parent)[one.name, "rules"] == datasets(other.parent)[other.name, "rules"]


@pytest.mark.parametrize(
    ("n", "kind", "least"),
    [
        (6, "maximal", 38),
        (7, "peak-pit", 85),
        pytest.param(7, "maximal", 90, marks=pytest.mark.slow),
        pytest.param(8, "peak-pit", 219, marks=pytest.mark.slow),
    ],
)
def test_both_bounds_give_the_same_list(complete, n, kind, least):
    assert same_list(complete(n, kind, least), complete(n, kind, least, more=SHEARER))


@pytest.mark.parametrize(
    ("n", "kind", "least"), [(5, "maximal", 14), (6, "peak-pit", 25), (6, "peak-pit", 33)]
)
def test_pruning_inside_a_base_is_lossless(complete, n, kind, least):
    """From size 1, every base and every branch is searched."""
    expected = [d.row for d in cdmpi.load(complete(n, kind)) if d.size >= least]
    assert [d.row for d in cdmpi.load(complete(n, kind, least))] == expected


@pytest.mark.parametrize("asked", searches.REQUESTS, ids=lambda asked: f"{asked.n}-{asked.min_size}")
def test_the_avx2_path_finds_what_the_plain_one_does(asked):
    if 256 not in vector_paths():
        pytest.skip("this processor has no AVX2")
    nodes, children = searches.search_on_path(asked, 0)
    assert children and (nodes, children) == searches.search_on_path(asked, 256)


@pytest.mark.parametrize("bits", ["0", "256", "512"])
def test_each_width_of_vector_may_be_allowed(monkeypatch, bits):
    monkeypatch.setenv("CDMPI_VECTOR_BITS", bits)
    assert len(cdmpi.run_enumeration(4, "maximal").levels[4]) == 31


@pytest.mark.parametrize(("n", "least"), [(4, 1), (5, 1), (6, 36), (7, 90)])
def test_maximum_width_narrows_the_maximal_domains(complete, n, least):
    expected = [d.row for d in cdmpi.load(complete(n, "maximal", least)) if has_maximum_width(d)]
    assert [d.row for d in cdmpi.load(complete(n, "maximal", least, more=WIDE))] == expected


@pytest.mark.one_in(2)
@pytest.mark.parametrize(
    ("n", "least"), [(5, 1), (7, 1), (8, 200), (9, 480), pytest.param(10, 1069, marks=pytest.mark.slow)]
)
def test_maximum_width_is_a_second_route_to_the_tilings(complete, n, least):
    assert same_list(complete(n, "peak-pit", least, more=WIDE), complete(n, "max-width", least))


@pytest.mark.parametrize(
    ("kind", "bound", "theorem"),
    [
        ("maximal", "window", "the window bound"),
        ("maximal", "gap", "gap inequality (Moros and Riis, preprint"),
        ("maximal", "shearer", "Shearer's inequality"),
        ("peak-pit", "window", "the window bound"),
        ("peak-pit", "density", "density bound (Moros and Riis, preprint"),
        ("peak-pit", "shearer", "Shearer's inequality"),
    ],
)
def test_a_folder_keeps_its_bound_and_each_file_names_it(command, tmp_path, kind, bound, theorem):
    request = ("enumerate", "--n", 5, "--class", kind, "--min-size", 19, "--output", tmp_path)
    command(*request, "--bound", bound)
    assert theorem in command("inspect", tmp_path).out
    (tmp_path / "n05.h5").unlink()
    assert theorem in command(*request).out
    assert command(*request, "--bound", "best").status == (0 if bound == "window" else 2)
    assert "`bound` differs" in command(*request, "--bound", "shearer" if bound == "window" else "window").err


@pytest.mark.parametrize("more", [(), ("--bound", "best"), WIDE])
@pytest.mark.parametrize("kind", ["maximal", "peak-pit"])
def test_a_new_folder_takes_the_window_bound(command, complete, kind, more):
    assert "by the window bound" in command("inspect", complete(4, kind, more=more)).out


@pytest.mark.parametrize(("kind", "bound"), [("maximal", "density"), ("peak-pit", "gap")])
def test_a_bound_that_is_not_proved_for_the_class_is_refused(command, tmp_path, kind, bound):
    outcome = command("enumerate", "--n", 5, "--class", kind, "--bound", bound, "--output", tmp_path)
    assert outcome.status == 2 and f"not proved for the class {kind}" in outcome.err


def test_observation_3_parts_1_to_3(complete):
    def largest_failing(domains, *tests):
        return next(d.size for d in domains if all(abundance(d, k) < s for k, s in tests))

    five, seven = cdmpi.load(complete(5, "maximal")), cdmpi.load(complete(7, "maximal", 90))
    six = cdmpi.load(complete(7, "maximal", 90).with_name("n06.h5"), top=3000)
    assert largest_failing(five, (4, 8)) == 18
    assert (largest_failing(six, (4, 8)), largest_failing(six, (5, 16))) == (41, 39)
    # The paper calls those of size 41 peak-pit, but each needs a never-middle condition.
    failing = [o for d in six if d.size == 41 and brute.abundance(o := list(d.orders()), 4) < 8]
    assert len(failing) == 6 and not any(brute.is_condorcet(orders, brute.PEAK_PIT) for orders in failing)
    assert largest_failing(cdmpi.load(complete(6, "peak-pit")), (4, 8)) == 40
    assert [largest_failing(seven, *t) for t in ([(4, 8)], [(5, 16)], [(4, 8), (5, 16)])] == [93, 93, 93]


@pytest.mark.parametrize("n", range(3, 8))
def test_observation_1(complete, n):
    domains = cdmpi.load(complete(7, "maximal", 90).with_name(f"n{n:02d}.h5"), top=50)
    widest = next(d.size for d in domains if has_maximum_width(d))
    peak_pit = next(d.size for d in domains if cdmpi.analyse(d)["peak_pit"])
    assert widest == max(by_size(complete(n, "max-width")))
    assert peak_pit == domains[0].size


@pytest.mark.parametrize("n", [4, 5, 6, 7, pytest.param(8, marks=pytest.mark.slow)])
def test_unpruned_tilings(complete, n):
    with h5py.File(complete(n, "max-width")) as file:
        assert file.attrs["large_tilings"] == file.attrs["tilings"] == TILINGS[n]


def test_tilings_are_the_peak_pit_domains_of_maximum_width(complete):
    wide = [d.row for d in cdmpi.load(complete(6, "peak-pit")) if has_maximum_width(d)]
    assert [d.row for d in cdmpi.load(complete(6, "max-width"))] == wide
    large = [d.row for d in cdmpi.load(complete(7, "max-width")) if d.size >= 85]
    assert [d.row for d in cdmpi.load(complete(7, "max-width", 85))] == large


@pytest.mark.parametrize(
    ("n", "size", "classes"), [(9, 488, 2), pytest.param(10, 1069, 1, marks=pytest.mark.slow)]
)
def test_only_fishburns_domains_reach_g(complete, n, size, classes):
    path, fishburn = complete(n, "max-width", size), schemes.fishburn(n)
    assert by_size(path) == {size: classes}
    assert set(cdmpi.load(path)) == {fishburn.canonical(), fishburn.dual().canonical()}
    with h5py.File(path) as file:
        assert file.attrs["tilings"] == TILINGS[n]


@pytest.mark.parametrize(
    "abundant", ["4,8", *(pytest.param(a, marks=pytest.mark.slow) for a in ("5,16", None))]
)
def test_observation_3_part_4(complete, abundant):
    assert by_size(complete(8, "peak-pit", 219, abundant)) == {224: 1, 222: 1, 219: 3}


def test_the_papers_domains_of_size_220_are_assignments_for_one_domain(paper_run):
    [best] = cdmpi.load(paper_run / "n08.h5", top=1)
    changed = (Domain.from_rules(best.rules | {t: r}) for t in best.rules for r in brute.PEAK_PIT)
    smaller = {domain.canonical() for domain in changed if domain.size == 220}
    assert len(smaller) == 1
    [domain] = smaller
    facts = cdmpi.analyse(domain)
    assert (facts["maximal"], facts["copious"], facts["core"], facts["abundance"]["4"]) == (
        False,
        False,
        1,
        7,
    )
    orders = list(domain.orders())
    choices = product(*(brute.conditions(orders, t, brute.PEAK_PIT) for t in brute.triples(8)))
    assignments = [Domain.from_rules(dict(zip(brute.triples(8), rules, strict=True))) for rules in choices]
    assignments = [a for a in assignments if a.size == 220]

    def passing(k, s):
        return sum(all(a.restrict(c).size >= s for c in combinations(range(1, 9), k)) for a in assignments)

    assert (passing(4, 8), passing(5, 16)) == (3, 63)


def test_the_file_says_what_is_complete(complete, command):
    path = complete(5, "maximal")
    [level] = json.loads(command("inspect", path, "--json").out)["levels"]
    assert (level["complete"], level["class"], level["kept"]) == (True, "maximal", 1362)
    assert command("verify", path).status == 0
    before = datasets(path.parent)
    outcome = command("enumerate", "--n", 5, "--class", "peak-pit", "--output", path.parent)
    assert outcome.status == 2 and datasets(path.parent) == before


def test_finding_nothing_is_a_result(complete, command):
    path = complete(5, "maximal", 21)
    assert cdmpi.load(path) == []
    assert "is complete" in command("inspect", path).out


@pytest.mark.one_in(3)
@pytest.mark.parametrize(
    ("n", "kind"), [(9, "maximal"), (11, "max-width"), (14, "maximal"), (15, "maximal"), (16, "peak-pit")]
)
def test_a_request_that_is_too_large_is_refused(command, tmp_path, n, kind):
    outcome = command("enumerate", "--n", n, "--class", kind, "--output", tmp_path / "run")
    assert outcome.status == 2
    assert (f"limit of {n - 1}" if n >= 15 else "core-hours") in outcome.err
    assert not (tmp_path / "run").exists()
