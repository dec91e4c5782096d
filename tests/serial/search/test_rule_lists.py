"""`rules:` in a config, for every list of conditions."""

import shutil
from functools import cache
from itertools import permutations

import brute
import pytest
from helpers import DATA, sizes, write_config

import cdmpi
from cdmpi.search.method import Method

ONE_KIND = ["2N1, 3N1", "1N3, 2N3", "1N1, 2N1, 3N1", "1N3, 2N3, 3N3"]
UNMIRRORED = [rules for rules in brute.RULE_LISTS if rules <= brute.with_labels_reversed(rules)]


@cache
def copious_domains(n):
    """Every labelled domain with four orders on each triple, with the conditions that it uses."""
    found = [(list(permutations(range(1, n + 1))), {})]
    for triple in brute.triples(n):
        narrowed = (
            ([order for order in orders if brute.obeys(order, triple, rule)], rules | {triple: rule})
            for orders, rules in found
            for rule in brute.ALL_RULES
        )
        found = [pair for pair in narrowed if all(len(brute.restriction(pair[0], t)) == 4 for t in pair[1])]
    return {(brute.canonical(orders), frozenset(rules.values())) for orders, rules in found}


def found_with(command, output, n, settings):
    """The domains on n alternatives. A list that allows none must say so."""
    outcome = command("extend", write_config(output, f"n_max: {n}\nkeep: all\n{settings}"))
    assert outcome.status == 0 or "is empty" in outcome.err
    return cdmpi.load(output / f"n{n:02d}.h5") if outcome.status == 0 else []


@pytest.mark.parametrize(
    ("n", "lists"),
    [
        (4, UNMIRRORED[::9]),
        pytest.param(4, UNMIRRORED, marks=pytest.mark.slow),
        pytest.param(5, brute.RULE_LISTS, marks=pytest.mark.slow),
    ],
)
def test_every_list_gives_the_classes_that_brute_force_does(command, tmp_path, n, lists):
    for rules in lists:
        domains = found_with(command, tmp_path / "".join(rules), n, f"rules: {list(rules)}")
        expected = {form for form, used in copious_domains(n) if used <= set(rules)}
        assert sorted(brute.canonical(list(domain.orders())) for domain in domains) == sorted(expected), rules
        assert {rule for domain in domains for rule in domain.rules.values()} <= set(rules)


@pytest.mark.slow
def test_every_list_with_labelled_overlaps_is_algorithm_1(command, tmp_path):
    for rules in brute.RULE_LISTS:
        output = tmp_path / "".join(rules)
        domains = found_with(command, output, 4, f"rules: {list(rules)}\noverlaps: labelled")
        has_axis = set(rules) in (set(brute.PEAK_PIT), set(brute.ALL_RULES))
        allowed = [rule for rule in rules if not has_axis or rule[0] != rule[2]]
        expected = brute.algorithm_1([parent.rules for parent in cdmpi.load(output / "n03.h5")], 3, allowed)
        assert {brute.canonical(list(domain.orders())) for domain in domains} == expected, rules


@pytest.mark.parametrize("rules", ONE_KIND)
def test_conditions_of_one_kind_give_arrows_single_peaked_domains(search, rules):
    run = search(f"n_max: 6\nkeep: all\nrules: [{rules}]\nsweeps: 1\nexcursions: 3")
    assert [sizes(run, n) for n in (4, 5, 6)] == [[8] * 2, [16] * 6, [32] * 40]  # OEIS A379695


@pytest.mark.parametrize("overlaps", ["canonical", "labelled"])
def test_a_start_that_breaks_the_list_is_not_used(command, tmp_path, overlaps):
    command("construct", "fishburn", "--n", 5, "-o", tmp_path / "start.txt")
    settings = f"n_max: 6\nrules: [1N3, 2N3]\noverlaps: {overlaps}\nstart: {tmp_path / 'start.txt'}"
    outcome = command("extend", write_config(tmp_path / "run", settings))
    assert outcome.status == 2 and "`rules` does not allow" in outcome.err


@pytest.mark.parametrize("rules", ["2N1", "2N3", "1N3, 3N1", "1N2"])
def test_a_small_start_is_enlarged_within_the_list(search, tmp_path, rules):
    (tmp_path / "start.txt").write_text("1 2 3\n2 1 3\n")
    run = search(f"n_max: 4\nrules: [{rules}]\nstart: {tmp_path / 'start.txt'}")
    [start] = cdmpi.load(run / "n03.h5")
    assert start.size == 4 and start.rules[1, 2, 3] in rules


def test_a_level_that_breaks_its_rules_is_not_written(command, tmp_path, monkeypatch):
    monkeypatch.setattr(Method, "options", tuple(brute.PEAK_PIT))
    monkeypatch.setattr(Method, "needs_axis", False)
    outcome = command("extend", write_config(tmp_path / "run", "n_max: 5\nrules: [2N1, 3N1]"))
    assert outcome.status == 1 and "n = 4 breaks the rules [3N1, 2N1]" in outcome.err
    assert not (tmp_path / "run/n04.h5").exists()


def test_a_folder_with_an_ignored_list_opens_only_as_stored_and_is_not_continued(command, tmp_path):
    run = shutil.copytree(DATA / "format-3/miswritten", tmp_path / "run")
    for name, status in {"inspect": 0, "verify": 1, "analyse": 2, "bounds": 2}.items():
        outcome = command(name, run)
        assert outcome.status == status and "need not obey that list" in outcome.out + outcome.err
    with pytest.raises(cdmpi.InputError, match="need not obey"):
        cdmpi.load(run / "n04.h5")
    assert len(cdmpi.load(run / "n04.h5", as_stored=True)) == 6
    for n_max in (4, 5):
        outcome = command("extend", write_config(run, f"n_max: {n_max}\nkeep: all\nrules: [2N1, 3N1]"))
        assert outcome.status == 2 and "need not obey that list" in outcome.err
    assert not (run / "n05.h5").exists()
