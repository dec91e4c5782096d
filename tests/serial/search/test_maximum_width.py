"""`maximum_width: true` in a config."""

import random

import brute
import pytest
from helpers import ROOT, sizes, write_config

import cdmpi


@pytest.mark.parametrize("seed", range(100))
def test_the_kernels_test_of_width(seed):
    rng = random.Random(seed)
    n = rng.randint(3, 6)
    rules = brute.random_rules(rng, n, rng.random(), rng.choice([brute.ALL_RULES, ["2N1", "2N3", "1N2"]]))
    orders = set(brute.orders(n, rules))
    assert cdmpi.Domain.from_rules(rules, n)._lattice.has_maximum_width() == any(
        o[::-1] in orders for o in orders
    )


@pytest.mark.parametrize("more", ["", "completion: backtrack"])
def test_keeping_all_gives_the_tilings(search, more):
    run, tilings = (
        search(f"n_max: 6\nkeep: all\nmaximum_width: true\n{more}"),
        cdmpi.run_enumeration(6, "max-width"),
    )
    assert cdmpi.load(run / "n06.h5") == list(tilings.levels[6])


def test_a_narrow_search_reaches_fishburns_domain(search):
    run = search("n_max: 16\nkeep: 100\nmaximum_width: yes")
    assert sizes(run, 16)[0] == 105884
    assert all(any(order[::-1] in one for order in one.orders()) for one in cdmpi.load(run / "n09.h5"))


def test_a_folder_keeps_the_setting_and_a_start_must_meet_it(command, search, paper_run, tmp_path):
    run = search("n_max: 5")
    assert (
        "`maximum_width` differs" in command("extend", write_config(run, "n_max: 5\nmaximum_width: true")).err
    )
    settings = f"n_max: 10\nmaximum_width: true\nstart: {paper_run / 'n09.h5'}"
    assert "not of maximum width" in command("extend", write_config(tmp_path / "other", settings)).err
    assert (
        "true or false"
        in command("extend", write_config(tmp_path / "other", "n_max: 5\nmaximum_width: 2")).err
    )


def test_the_shipped_domains_of_maximum_width_pass_fishburns(command, tmp_path):
    domains, page = cdmpi.load(ROOT / "records/maximum-width.txt.gz"), (ROOT / "docs/rules.md").read_text()
    assert [domain.n for domain in domains] == list(range(30, 35))
    for domain in domains:
        fishburn = cdmpi.construct.fishburn(domain.n).size
        assert domain._lattice.has_maximum_width() and domain._has_full_ideal and domain.size > fishburn
        assert f"| {domain.n} | {fishburn} | {domain.size} |" in page
    (tmp_path / "index.csv").write_text("n,size,file,found_by\n")
    for kind, status in (("fishburn", 0), ("set-alternating", 1)):
        command("construct", kind, "--n", 7, "-o", tmp_path / "maximum-width.txt")
        assert command("verify", tmp_path).status == status
