"""Voters are drawn exactly uniformly, and their files open in other tools."""

import random
from collections import Counter

import brute
import pytest
from helpers import DATA, ROOT
from preflibtools.instances import OrdinalInstance

import cdmpi
from cdmpi import Domain, InputError, LimitError, OrderList, construct


@pytest.mark.parametrize("seed", range(30))
def test_each_index_is_one_order(seed):
    rng, n = random.Random(seed), 1 + seed % 6
    rules = {t: f"{rng.choice('123')}N{rng.choice('13')}" for t in brute.triples(n) if rng.random() < 0.6}
    domain, orders = Domain.from_rules(rules, n), brute.orders(n, rules)
    assert [domain._order_at(index) for index in range(domain.size)] == sorted(orders)
    if orders:
        assert domain.sample(20, seed=seed) == OrderList(orders).sample(20, seed=seed)


def test_the_draw_is_even():
    counts = Counter(construct.fishburn(5).sample(20_000, seed=1))
    assert len(counts) == 20 and sum((count - 1000) ** 2 / 1000 for count in counts.values()) < 44  # 0.1%


def test_nothing_is_listed():
    domain = construct.tree(128)
    voters = domain.sample(50, seed=2)
    assert len(set(voters)) == 50 and all(type(order) is tuple and order in domain for order in voters)
    assert voters == domain.sample(50, seed=2) != domain.sample(50, seed=3)


def test_bad_requests():
    domain = construct.black(3)
    assert domain.sample(0) == []
    for k, seed in ((-1, 1), (2.5, 1), (1, -1), (1, "x")):
        with pytest.raises(InputError, match="whole number"):
            domain.sample(k, seed=seed)
    with pytest.raises(LimitError):
        domain.sample(10**9)
    with pytest.raises(InputError, match="no order obeys"):
        Domain.from_rules({(1, 2, 3): "1N1 2N1 3N1"}).sample(1)


def test_the_file_opens_in_preflibtools(command, tmp_path):
    record, path = ROOT / "records/n09.txt", tmp_path / "votes.soc"
    assert command("sample", record, "--voters", 300, "--seed", 7, "-o", path).status == 0
    instance = OrdinalInstance(str(path))
    read = {tuple(x for (x,) in order): count for order, count in instance.multiplicity.items()}
    assert read == Counter(cdmpi.load(record)[0].sample(300, seed=7))
    assert (instance.num_voters, instance.num_unique_orders) == (300, len(read))


def test_voters_keep_the_files_names_and_a_new_seed_is_said(command):
    words = ("sample", DATA / "inputs/4_spaced_names.csv", "--voters", 9, "--to", "orders")
    first = command(*words)
    assert len(first.out.splitlines()) == first.out.count("Grey Owl") == 9
    assert command(*words, "--seed", first.err.split()[-1]).out == first.out


def test_one_domain_must_be_chosen(command, paper_run):
    outcome = command("sample", paper_run / "n07.h5", "--voters", 1)
    assert outcome.status == 2 and "--row 0" in outcome.err
    assert command("sample", paper_run, "--voters", 1, "--where", "n=7", "--top", 1).status == 0
    assert command("sample", ROOT / "records/periodic.txt", "--voters", 1, "--n", 12).status == 0
