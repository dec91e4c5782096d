"""What Domain and OrderList have in common, against plain sets of orders."""

import random
from itertools import islice, permutations
from xml.etree import ElementTree

import brute
import pytest

from cdmpi import Domain, InputError, OrderList
from cdmpi.constructions import schemes


def examples(seed):
    """Each with its orders, and a source of random choices."""
    rng = random.Random(seed)
    while True:
        n = rng.choice([1, 2, 3, 4, 4, 5, 5])
        rules = brute.random_rules(rng, n, rng.choice([0.6, 1]))
        if orders := brute.orders(n, rules):
            yield Domain.from_rules(rules, n), orders, rng
            for listed in (orders, sorted(rng.sample(orders, rng.randint(1, len(orders))))):
                yield OrderList(listed), listed, rng


def test_both_have_the_same_methods():
    public = [{name for name in dir(kind) if not name.startswith("_")} for kind in (Domain, OrderList)]
    assert public[0] - {"from_rules"} == public[1]


def test_membership():
    for domain, orders, _ in islice(examples(1), 150):
        assert [order for order in permutations(range(1, domain.n + 1)) if list(order) in domain] == orders
        for other in (orders[0][:-1], (*orders[0], 1), range(domain.n), "123", None, 5):
            assert other not in domain
    assert tuple(range(1, 101)) in schemes.fishburn(100)


def test_restriction_relabelling_and_dual():
    beyond_rules = 0
    for domain, orders, rng in islice(examples(2), 600):
        axis = rng.sample(range(1, domain.n + 1), domain.n)
        some = axis[: rng.randint(1, domain.n)]
        shown = domain.restriction(iter(some))
        assert tuple(shown.orders()) == brute.renamed(brute.restriction(orders, some), sorted(some))
        assert tuple(domain.relabel(axis).orders()) == brute.renamed(orders, axis)
        assert list(domain.dual().orders()) == sorted(order[::-1] for order in orders)
        beyond_rules += shown != domain.restrict(some)
    assert beyond_rules


def test_a_restriction_need_not_be_listed():
    assert schemes.fishburn(50).restriction(range(1, 41)) == schemes.fishburn(40)


def test_equality_and_isomorphism_go_by_the_orders():
    cases = []
    for domain, orders, rng in islice(examples(3), 240):
        axis = rng.sample(range(1, domain.n + 1), domain.n)
        for one, listed in ((domain, tuple(orders)), (domain.relabel(axis), brute.renamed(orders, axis))):
            cases.append((one, listed, one.canonical(), brute.canonical(listed)))
    for one, listed, canonical, form in cases:
        assert tuple(range(1, one.n + 1)) in canonical
        for other, other_listed, other_canonical, other_form in cases:
            assert (one == other) == (listed == other_listed)
            assert (canonical == other_canonical) == (form == other_form)
    assert len({case[0] for case in cases}) == len({case[1] for case in cases})
    assert all(a[0].is_isomorphic(b[0]) == (a[3] == b[3]) for a in cases[:80] for b in cases[:80])


@pytest.mark.parametrize("domain", [schemes.black(3), OrderList([(1, 2, 3)])])
@pytest.mark.parametrize("alternatives", [[], [1, 1], [0, 1], [4]])
def test_a_bad_subset_is_refused(domain, alternatives):
    with pytest.raises(InputError):
        domain.restriction(alternatives)


@pytest.mark.parametrize("domain", [schemes.fishburn(6), OrderList([(1, 2, 3), (3, 1, 2)]), Domain(1, b"")])
def test_a_notebook_gets_a_drawing(domain):
    drawn = domain._repr_svg_()
    assert ElementTree.fromstring(drawn).tag.endswith("svg") and f"{domain.size} orders as paths" in drawn


def test_a_lattice_too_large_to_draw_is_left_to_its_text():
    assert Domain.from_rules({}, 15)._repr_svg_() is None
