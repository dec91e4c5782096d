"""Properties, against brute force and against the paper's tables."""

import json
import random
from itertools import combinations, permutations

import brute
import numpy as np
import pytest
from helpers import DATA, ROOT

import cdmpi
from cdmpi import Domain, OrderList, analyse
from cdmpi.analysis.subdomains import deletion_sizes
from cdmpi.constructions import schemes
from cdmpi.model.restriction import Restrictor
from cdmpi.questions.catalogue import KINDS
from cdmpi.questions.keys import WITNESSES

# The paper's Table 2: 2N1+2N3, core, first and last, self-dual, diameter.
# We differ in the diameters at n = 19, where it has 106, and n = 20, which it leaves blank.
TABLE_2 = {
    8: (2, 4, {4}, True, 20),
    9: (2, 2, {4}, False, 25),
    10: (3, 4, {4}, False, 31),
    11: (3, 2, {4}, False, 37),
    12: (4, 4, {4}, True, 44),
    13: (6, 2, {4, 5}, False, 52),
    14: (8, 1, {5}, True, 61),
    15: (9, 1, {5}, False, 69),
    16: (9, 1, {5}, False, 78),
    17: (10, 1, {5}, False, 87),
    18: (12, 1, {5}, False, 98),
    19: (12, 1, {5}, False, 108),
    20: (16, 1, {5, 6}, False, 120),
}
TABLE_3 = {
    8: [],
    9: [2],
    10: [4, 2],
    11: [8, 8, 2],
    12: [16, 16, 8, 4],
    13: [32, 28, 16, 7, 2],
    14: [64, 48, 32, 12, 4, 4],
    15: [96, 92, 56, 26, 8, 8, 2],
    16: [120, 149, 94, 50, 16, 16, 4, 2],
    17: [160, 244, 168, 94, 32, 32, 8, 4, 2],
    18: [224, 348, 248, 138, 48, 56, 16, 8, 4, 2],
    19: [256, 480, 352, 204, 72, 84, 24, 12, 12, 4, 2],
    20: [384, 632, 528, 284, 108, 162, 54, 24, 24, 8, 4, 2],
}


def papers_domains(run, n):
    domains = cdmpi.load(run / f"n{n:02d}.h5")
    return [d for d in domains if d.size == (3155366 if n == 20 else domains[0].size)]


@pytest.mark.parametrize("n", [n if n <= 16 else pytest.param(n, marks=pytest.mark.slow) for n in TABLE_2])
def test_tables_2_and_3_and_observation_5(paper_run, n):
    rows = []
    for domain in papers_domains(paper_run, n)[::2]:  # a dual follows its lead
        f = analyse(domain)
        assert f["connected"] and f["peak_pit"] and f["maximal"] and not f["not_computed"]
        assert (f["abundance"]["4"], f["abundance"]["5"]) == (8, 18 if n == 8 else 16)
        counts = [line["count"] for line in f["subdomains"] if line["k"] >= 8]
        rows.append(
            ((f["min_2n"], f["core"], {f["first"], f["last"]}, f["self_dual"], f["diameter"]), counts)
        )
    assert (TABLE_2[n], TABLE_3[n]) in rows


@pytest.mark.parametrize(("n", "size"), [(4, 4), (5, 9), (6, 20), (7, 45), (8, 96)])
def test_observation_4(paper_run, n, size):
    for domain in papers_domains(paper_run, n):
        deletions = analyse(domain)["deletions"]
        assert max(deletions["sizes"]) == size
        assert deletions["isomorphic_pair"]


def farthest_pair(domain):
    """The diameter a second way: from every order in turn, the longest path of disagreements."""
    sets, steps = {0: ()}, domain._lattice.step_list()
    for tail, head, label in steps:
        sets[head] = (*sets[tail], label)
    places = np.argsort(
        np.fromiter((x for o in domain.orders() for x in o), np.uint8).reshape(-1, domain.n)
    ).T
    places = np.ascontiguousarray(places, np.uint8)
    before = (places[:, None] < places[None]).view(np.uint8)
    longest = {0: np.zeros(domain.size, np.uint8)}
    for tail, head, label in steps:
        total = longest[tail] + sum(before[label, z] for z in sets[tail])
        longest[head] = np.maximum(longest.get(head, 0), total)
    return int(longest[max(longest)].max())


@pytest.mark.parametrize("n", [12, 16, *(pytest.param(n, marks=pytest.mark.slow) for n in (17, 18, 19, 20))])
def test_diameters_a_second_way(paper_run, n):
    for domain in papers_domains(paper_run, n)[::2]:
        assert analyse(domain, records={})["diameter"] == farthest_pair(domain)


def examples():
    rng = random.Random(6)
    while True:
        n = rng.choice([3, 4, 5])
        rules = brute.random_rules(
            rng, n, rng.choice([0.7, 1]), rng.choice([brute.ALL_RULES, brute.PEAK_PIT])
        )
        if orders := brute.orders(n, rules):
            yield Domain.from_rules(rules, n), orders
            orders = sorted(rng.sample(orders, rng.randint(1, len(orders))))
            yield OrderList(orders), orders


RECORDS = {4: 8, 5: 16}


def by_brute_force(orders):
    """Every key of `analyse` but the cycle, which is one of many."""
    n, duals = len(orders[0]), [order[::-1] for order in orders]
    everyone, obeyed = range(1, n + 1), {t: brute.conditions(orders, t) for t in brute.triples(n)}
    others = [order for order in brute.orders(n, {}) if order not in orders]
    condorcet, peak_pit = all(obeyed.values()), brute.is_condorcet(orders, brute.PEAK_PIT)
    diameter = brute.diameter(orders)

    def fits(order, how_many):
        return all(how_many(brute.obeys(order, t, rule) for rule in rules) for t, rules in obeyed.items())

    left = {x: brute.restriction(orders, set(everyone) - {x}) for x in everyone}
    largest = [x for x in everyone if len(left[x]) == max(map(len, left.values()))]
    forms = {x: brute.canonical(left[x]) for x in largest}
    pairs = [[y, x] for x in largest for y in largest if y < x and forms[x] == forms[y]]
    shown = {
        s: len(brute.restriction(orders, s)) for k in RECORDS if k < n for s in combinations(everyone, k)
    }
    meeting = [set(s) for s in [everyone, *(s for s in shown if shown[s] == RECORDS[len(s)])]]
    meeting.sort(key=lambda s: (-len(s), sorted(s, reverse=True)))
    covers = [
        [i, j]
        for i, a in enumerate(meeting)
        for j, b in enumerate(meeting)
        if b < a and not any(b < c < a for c in meeting)
    ]
    return {
        "n": n,
        "size": len(orders),
        "condorcet": condorcet,
        "full": not any(fits(order, all) for order in others),
        "maximal": condorcet and not any(fits(order, any) for order in others),
        "peak_pit": peak_pit,
        "ample": brute.abundance(orders, 2) == 2,
        "copious": all(len(brute.restriction(orders, t)) == 4 for t in brute.triples(n)),
        "abundance": {str(k): brute.abundance(orders, k) for k in range(2, min(n, 5) + 1)},
        "maximum_width": bool(set(orders) & set(duals)),
        "core": brute.core(orders),
        "first": len({order[0] for order in orders}),
        "last": len({order[-1] for order in orders}),
        "self_dual": brute.canonical(orders) == brute.canonical(duals),
        "connected": diameter is not None,
        "diameter": diameter,
        "min_2n": brute.min_2n(orders) if peak_pit else None,
        "deletions": {"sizes": [len(left[x]) for x in everyone], "isomorphic_pair": next(iter(pairs), None)},
        "subdomains": [
            {"k": k, "record": record, "count": sizes.count(record), "larger": sum(s > record for s in sizes)}
            for k, record in RECORDS.items()
            if (sizes := [size for s, size in shown.items() if len(s) == k])
        ],
        "poset": {"subsets": list(map(sorted, meeting)), "covers": covers},
        "not_computed": {},
    }


def check(domain, orders):
    """As it is, and as a list of orders."""
    expected = by_brute_force(orders)
    for given in (domain, OrderList(orders)):
        found = analyse(given, records=RECORDS, poset=True)
        cycle = found.pop("cycle")
        for key in (*KINDS, *WITNESSES.values(), "known_as"):  # see test_kinds.py
            del found[key]
        assert found == expected
        assert (cycle is None) == found["condorcet"]
        if cycle:
            (a, b, c), voters = cycle["alternatives"], cycle["orders"]
            assert all(tuple(voter) in orders for voter in voters)
            assert all(sum(v.index(x) < v.index(y) for v in voters) == 2 for x, y in ((a, b), (b, c), (c, a)))


def check_relabelled(domains, seed):
    rng = random.Random(seed)
    for domain in domains:
        axis = rng.sample(range(1, domain.n + 1), domain.n)
        check(domain.relabel(axis), list(brute.renamed(domain.orders(), axis)))


def test_random_domains_and_lists():
    for _, (domain, orders) in zip(range(160), examples(), strict=False):
        check(domain, orders)


@pytest.mark.parametrize(
    ("n", "kind", "count"),
    [
        (5, "maximal", 150),
        pytest.param(5, "maximal", 1362, marks=pytest.mark.slow),
        pytest.param(6, "peak-pit", 9939, marks=pytest.mark.slow),
    ],
)
def test_maximal_domains_under_random_labels(command, tmp_path, n, kind, count):
    command("enumerate", "--n", n, "--class", kind, "--output", tmp_path / "run")
    check_relabelled(random.Random(8).sample(cdmpi.load(tmp_path / f"run/n{n:02d}.h5"), count), 9)


def test_the_core_is_the_same_under_all_labels():
    [domain] = cdmpi.load(DATA / "inputs/core-maximal.txt")
    assert {analyse(domain.relabel(axis))["core"] for axis in permutations(range(1, 6))} == {2}


def test_the_generators_give_the_whole_core(command, tmp_path):
    """Merges rely on them, and not on the count."""
    command("enumerate", "--n", 5, "--class", "maximal", "--output", tmp_path / "run")
    rng = random.Random(3)
    for domain in cdmpi.load(tmp_path / "run/n05.h5"):
        core = brute.core(list(domain.orders()))
        for _ in range(8 if core > 1 else 1):
            form, group = domain.relabel(rng.sample(range(1, 6), 5))._form, [tuple(range(5))]
            for known in group:
                group += {tuple(images[x] for x in known) for images in form.generators} - set(group)
            assert len(group) == form.core == core


def test_deletions_that_rules_do_not_define_are_compared():
    assert analyse(cdmpi.load(DATA / "inputs/isopair.txt")[0])["deletions"]["isomorphic_pair"] == [3, 5]


def test_deletions_by_swaps_are_the_restrictions():
    [domain] = cdmpi.load(ROOT / "records/n30.txt")
    restrictor = Restrictor(domain._lattice)
    assert deletion_sizes(domain) == [restrictor.size(2**30 - 1 - 2**x) for x in range(30)]


def test_copious_domains(whole_run):
    check_relabelled(random.Random(7).sample(cdmpi.load(whole_run / "n06.h5"), 6), 7)


def test_abundance_with_more_than_one_word(paper_run):
    domain = cdmpi.load(paper_run / "n09.h5", top=1)[0]
    found, orders = analyse(domain, abundance_up_to=8)["abundance"], list(domain.orders())
    assert [found[k] for k in "678"] == [brute.abundance(orders, k) for k in (6, 7, 8)]


def test_the_poset(paper_run):
    poset = analyse(cdmpi.load(paper_run / "n11.h5")[0], records={8: 224, 9: 492, 10: 1104}, poset=True)[
        "poset"
    ]
    sets = [frozenset(subset) for subset in poset["subsets"]]
    covers = {(a, b) for a in sets for b in sets if b < a and not any(b < c < a for c in sets)}
    assert len(sets) == 1 + 2 + 8 + 8
    assert {(sets[upper], sets[lower]) for upper, lower in poset["covers"]} == covers


def test_a_limit_is_named_and_nothing_is_guessed(monkeypatch):
    monkeypatch.setattr("cdmpi.analysis.swaps.DIAMETER_BUDGET", 10)
    monkeypatch.setattr("cdmpi.analysis.subdomains.ABUNDANCE_BUDGET", 10**6)
    facts = analyse(schemes.fishburn(24))
    assert facts["diameter"] is facts["subdomains"] is facts["abundance"]["5"] is None
    assert {"diameter", "subdomains", "abundance 5"} <= facts["not_computed"].keys()


def test_the_command(command, paper_run):
    reports = json.loads(command("analyse", paper_run / "n13.h5", "--json").out)
    assert sorted((r["size"], r["first"], r["last"]) for r in reports) == [(12182, 4, 5), (12182, 5, 4)]
    assert len(json.loads(command("analyse", paper_run / "n08.h5", "--json", "--size", 219).out)) == 3
    text = command("analyse", paper_run / "n09.h5", "--row", 1, "--poset").out
    assert "diameter          25" in text and "2 of the record size 224" in text
    assert command("analyse", paper_run / "n09.h5", "--size", 5).status == 2
