"""`cdmpi complete`, against brute force."""

import random
from itertools import count, permutations
from types import SimpleNamespace

import brute
import pytest

import cdmpi
from cdmpi import Domain, OrderList


@pytest.fixture(autouse=True)
def _steady_clock(monkeypatch):
    """Each look at the clock takes 2 ms, so a time limit allows the same work on any machine."""
    monkeypatch.setattr("cdmpi.completion.partial.time", SimpleNamespace(monotonic=count(0, 0.002).__next__))


def maximal_completions(n, start, options):
    """`options` has for each open triple the conditions that it may get."""
    domains = [frozenset(start)]
    for triple, rules in options.items():
        narrowed = {frozenset(o for o in one if brute.obeys(o, triple, r)) for one in domains for r in rules}
        domains = []
        for one in sorted(filter(None, narrowed), key=len, reverse=True):
            domains += [one] * (not any(one <= other for other in domains))
    return domains


def check(found, expected, keep):
    orders = [frozenset(one.orders()) for one in found.domains]
    assert found.is_exact and len(set(orders)) == len(orders) and set(orders) <= set(expected)
    assert list(map(len, orders)) == list(map(len, expected))[:keep]
    assert all(0 not in one.row for one in found.domains)


@pytest.mark.parametrize("seed", range(60))
def test_rules_on_some_triples(seed):
    rng = random.Random(seed)
    n, keep = rng.choice([3, 4, 5, 5, 6]), rng.choice([1, 3, 1000])
    given = brute.random_rules(rng, n, {5: 0.6, 6: 0.8}.get(n, 0.3))
    rules = rng.choice([brute.ALL_RULES, brute.PEAK_PIT, rng.sample(brute.ALL_RULES, rng.randint(1, 4))])
    free = {triple: rules for triple in brute.triples(n) if triple not in given}
    if not (expected := maximal_completions(n, brute.orders(n, given), free)) or not expected[0]:
        with pytest.raises(cdmpi.InputError, match="no order obeys"):
            cdmpi.completions(Domain.from_rules(given, n), rules=rules)
        return
    found = cdmpi.completions(Domain.from_rules(given, n), rules=rules, keep=keep)
    check(found, expected, keep)
    assert all(one.rules.items() >= given.items() for one in found.domains)


@pytest.mark.parametrize("seed", range(30))
def test_domains_that_hold_some_orders(seed):
    rng = random.Random(seed)
    n, keep = rng.choice([4, 5]), rng.choice([1, 5, 1000])
    whole = list(cdmpi.construct.fishburn(n).relabel(rng.sample(range(1, n + 1), n)).orders())
    orders = rng.sample(whole, rng.randint(2 * n - 7, 2 * n - 3))
    options = {triple: brute.conditions(orders, triple) for triple in brute.triples(n)}
    found = cdmpi.completions(OrderList(orders), keep=keep)
    check(found, maximal_completions(n, permutations(range(1, n + 1)), options), keep)
    assert all(order in one for order in orders for one in found.domains)


def test_a_record_is_found_again_from_most_of_its_rules(paper_run):
    [record] = cdmpi.load(paper_run / "n14.h5", top=1)
    found = cdmpi.completions(Domain.from_rules({t: r for t, r in record.rules.items() if t[1:] != (13, 14)}))
    assert found.is_exact and found.domains[0].size == record.size


@pytest.mark.parametrize(
    ("text", "name", "first_line"),
    [
        ("# n: 5\n1 2 3 2N3\n2 4 5 1N3", "out.txt", "1 2 3 2N3"),
        ("# n: 5\n0 1 2 2N3\n1 3 4 1N3", "out.txt", "0 1 2 2N3"),
        ("# n: 5\nbN{a,b,c}3\nb d e 1N3", "out.txt", "a b c 2N3"),
        ("oak elm ash fir\nfir ash elm oak", "out.orders", "oak > elm > ash > fir"),
        ("oak elm ash fir\nfir ash elm oak", "out.txt", "# ALTERNATIVE NAME 1: ash"),
    ],
)
def test_the_command_writes_in_the_users_own_labels(command, tmp_path, text, name, first_line):
    (tmp_path / "in.txt").write_text(text)
    outcome = command("complete", tmp_path / "in.txt", "-o", tmp_path / name)
    assert outcome.status == 0 and "the maximum, by a complete search" in outcome.out
    assert first_line in (tmp_path / name).read_text().splitlines()
    assert f"size={cdmpi.load(tmp_path / name)[0].size}:" in outcome.out
    assert command("verify", tmp_path / name).status == 0


def test_a_time_limit_gives_the_largest_found_and_says_so(command, tmp_path):
    (tmp_path / "in.txt").write_text("# n: 8\n1 2 3 2N3")
    outcome = command(
        "complete", tmp_path / "in.txt", "--time-limit", "0.3s", "--keep", 2, "-o", tmp_path / "out"
    )
    assert outcome.status == 0 and "the largest found" in outcome.out and "maximum" not in outcome.out
    assert [one.size > 100 for one in cdmpi.load(tmp_path / "out")] == [True] * 2
    assert command("verify", tmp_path / "out").status == 0


@pytest.mark.parametrize(
    ("text", "flags", "said"),
    [
        ("1 2 3 1N1\n1 2 3 2N1\n1 2 3 3N1", (), "in.txt, line 1: no order obeys these rules"),
        ("oak elm ash\nelm ash oak\nash oak elm", (), "on ash, elm, oak, these orders have a majority cycle"),
        ("1 2 3\n3 2 1", ("--rules", "1N3,3N1"), "obey none of 1N3, 3N1"),
        ("# domain 1\n1 2 3 2N3\n# domain 2\n1 2 3 2N1", (), "expected one domain"),
        ("1 2 3 2N3", ("--keep", "1e9"), "limit of 100000"),
        ("# n: 40\n1 2 3 2N3", (), "prefix sets"),
    ],
)
def test_what_cannot_be_completed_is_refused(command, tmp_path, text, flags, said):
    (tmp_path / "in.txt").write_text(text)
    outcome = command("complete", tmp_path / "in.txt", *flags, "-o", tmp_path / "out")
    assert outcome.status == 2 and said in outcome.err and not (tmp_path / "out").exists()


@pytest.mark.parametrize("n", [14, 20, 40])
def test_a_time_limit_always_gives_a_large_answer(n):
    found = cdmpi.completions(cdmpi.Domain.from_rules({(1, 2, 3): "2N3"}, n), time_limit="0.3s")
    [domain] = found.domains
    assert not found.is_exact and 0 not in domain.row and domain.rules[1, 2, 3] == "2N3"
    assert domain.size >= 2 ** (n - 1)


def test_what_cannot_fit_is_refused_without_a_time_limit():
    with pytest.raises(cdmpi.LimitError, match=r"would not fit in memory.*--time-limit"):
        cdmpi.completions(cdmpi.Domain.from_rules({(1, 2, 3): "2N3"}, 24))


def test_the_first_answer_obeys_what_is_given(monkeypatch):
    monkeypatch.setattr("cdmpi.completion.partial._lattice", lambda *_: None)
    rng = random.Random(37)
    for _ in range(60):
        n, among = rng.randint(3, 6), rng.sample(brute.ALL_RULES, rng.randint(2, 9))
        given = brute.random_rules(rng, n, 0.4)
        free = [triple for triple in brute.triples(n) if triple not in given]
        orders = [o for o in brute.orders(n, given) if all(brute.conditions([o], t, among) for t in free)]
        if not orders:
            with pytest.raises(cdmpi.InputError, match="no order obeys"):
                cdmpi.completions(cdmpi.Domain.from_rules(given, n), rules=among, time_limit="9s")
            continue
        [domain] = cdmpi.completions(cdmpi.Domain.from_rules(given, n), rules=among, time_limit="9s").domains
        held = list(domain.orders())
        assert set(held) <= set(orders) and all(brute.conditions(held, t, among) for t in free)
        others = set(orders) - set(held)
        assert not any(all(brute.conditions([*held, o], t, among) for t in free) for o in others)
        some = rng.sample(held, min(3, len(held)))
        assert all(o in cdmpi.completions(cdmpi.OrderList(some), time_limit="9s").domains[0] for o in some)
