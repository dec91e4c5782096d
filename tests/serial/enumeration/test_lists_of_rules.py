"""`enumerate --rules`, against brute force for every kind of list, and against outside counts."""

import json
from collections import Counter
from functools import cache
from itertools import permutations

import brute
import h5py
import pytest
from helpers import sizes

import cdmpi
from cdmpi.records import exact


@cache
def obeying(n, triple, rule):
    return frozenset(brute.orders(n, {triple: rule}))


def largest(domains):
    """Those that lie in no other."""
    kept = []
    for one in sorted(domains, key=len, reverse=True):
        kept += [one] * (bool(one) and not any(one <= other for other in kept))
    return kept


def maximal_classes(n, rules, least=1):
    domains = [frozenset(permutations(range(1, n + 1)))]
    for triple in brute.triples(n):
        narrowed = {one & obeying(n, triple, rule) for one in domains for rule in rules}
        domains = largest(one for one in narrowed if len(one) >= least)
    classes = {brute.canonical(one) for one in domains}
    relabelled = {
        frozenset(brute.renamed(one, axis)) for one in classes for axis in permutations(range(1, n + 1))
    }
    return sorted(one for one in classes if not any(frozenset(one) < other for other in relabelled))


def check(n, rules, least=1):
    found = list(cdmpi.run_enumeration(n, rules=rules, min_size=least, force=True).levels[n])
    assert sorted(brute.canonical(list(one.orders())) for one in found) == maximal_classes(n, rules, least)
    assert {rule for one in found for rule in one.rules.values()} <= set(rules)


def is_first_of_its_mirror_images(rules):
    duals = brute.with_orders_reversed(rules)
    return rules <= min(duals, brute.with_labels_reversed(rules), brute.with_labels_reversed(duals))


ONE_OF_EACH = list(filter(is_first_of_its_mirror_images, brute.RULE_LISTS))


@pytest.mark.parametrize("lists", [ONE_OF_EACH[::6], pytest.param(brute.RULE_LISTS, marks=pytest.mark.slow)])
def test_every_list_on_four_alternatives(lists):
    for rules in lists:
        check(4, rules)


@pytest.mark.parametrize(
    ("rules", "least"),
    [("1N3 3N1", 1), ("1N3 3N1", 17), ("2N1 2N3", 14), ("1N3 2N1", 12), ("1N3 2N2", 10), ("1N2 2N2 3N2", 8)],
)
def test_five_alternatives(rules, least):
    check(5, rules.split(), least)


@pytest.mark.parametrize(("n", "classes"), [(4, 2), (5, 6), (6, 40), (7, 560), (8, 17024)])
def test_arrows_single_peaked_domains(n, classes):
    """OEIS A379695."""
    run = cdmpi.run_enumeration(n, rules="1N3,2N3,3N3", min_size=2 ** (n - 1) * (n > 6))
    assert Counter(sizes(run.folder, n)) == {2 ** (n - 1): classes}


@pytest.mark.parametrize(
    ("n", "size", "classes"),
    [(7, 94, None), (8, 211, None), (9, 465, 4), pytest.param(10, 1046, 6, marks=pytest.mark.slow)],
)
def test_the_largest_coherent_domains(command, tmp_path, n, size, classes):
    """The figures of GitHub's mxym/math."""
    flags = ("--n", n, "--class", "maximal", "--rules", "3n1, 1N3", "--min-size", size)
    assert command("enumerate", *flags, "--output", run := tmp_path / "run").status == 0
    assert set(sizes(run, n)) == {size} and classes in (None, len(sizes(run, n)))
    assert (
        f"c({n}) = {size}" in command("fold", "--exact", run, "--into", records := tmp_path / "records").out
    )
    assert command("verify", records).status == 0
    assert "--rules 1N3,3N1" in exact.read_index(records)["c", n].command
    assert command("bounds", run, "--up-to", n, "--format", "csv").out.endswith("below the maximum\n")


def test_a_file_says_what_its_list_means_and_a_folder_keeps_its_list(command, tmp_path):
    flags = ("enumerate", "--n", 5, "--class", "maximal", "--output", tmp_path)
    command(*flags, "--rules", "1N3,3N1")
    scopes = [level["scope"] for level in json.loads(command("inspect", tmp_path, "--json").out)["levels"]]
    for scope in scopes:
        assert "that are maximal among those which under some labelling obey one of 1N3, 3N1" in scope
    assert ["as further bases" in scope for scope in scopes] == [True, True, False]
    assert "`rules` differs" in command(*flags, "--rules", "1N3,2N1").err
    assert "`rules` differs" in command(*flags).err


@pytest.mark.parametrize(
    ("rules", "kind", "theorem"),
    [
        ("1N3,2N3,2N1,3N1", b"peak-pit", b"window"),
        ("1N3", b"maximal", b"window"),
        ("1N3,2N2", b"maximal", b"Shearer"),
    ],
)
def test_a_list_gets_its_class_and_a_bound_that_is_proved_for_it(rules, kind, theorem):
    run = cdmpi.run_enumeration(4, rules=rules)
    with h5py.File(run.folder / "n04.h5") as file:
        assert file.attrs["class"] == kind and theorem in file.attrs["theorem"]


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("--class maximal --rules 1N4", "'1N4' is not a never condition"),
        ("--class maximal --rules ,", "is not a never condition"),
        ("--class peak-pit --rules 1N2", "1N2 is not a peak-pit condition"),
        ("--class max-width --rules 1N3", "takes no --rules"),
        ("--class maximal --rules 1N2,1N3 --bound window", "not proved for these rules"),
    ],
)
def test_what_cannot_be_honoured_is_refused(command, tmp_path, flags, said):
    outcome = command("enumerate", "--n", 5, *flags.split(), "--output", tmp_path)
    assert outcome.status == 2 and said in outcome.err


def test_width_narrows_a_list_too():
    every = cdmpi.run_enumeration(6, rules="2N1,2N3,1N3")
    wide = cdmpi.run_enumeration(6, rules="2N1,2N3,1N3", maximum_width=True)
    expected = [one for one in every.levels[6] if any(order[::-1] in one for order in one.orders())]
    assert list(wide.levels[6]) == expected != []
