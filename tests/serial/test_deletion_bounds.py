"""The bounds on the size of a base, and each step of docs/deletion-bounds.md, on whole orders."""

from collections import Counter, defaultdict
from functools import cache

import brute
import pytest

import cdmpi
from cdmpi.model.deletion_bounds import DENSITY, GAP, SHEARER

SIZES = [3, 4, 5, pytest.param(6, marks=pytest.mark.slow)]


def every_domain(command, folder, n, kind):
    assert (
        command("enumerate", "--n", n, "--class", kind, "--bound", "shearer", "--output", folder).status == 0
    )
    return (set(domain.orders()) for domain in cdmpi.load(folder / f"n{n:02d}.h5"))


@cache
def deletions(order):
    """For each place: its alternative, and the order of the others."""
    return [(x, order[:at] + order[at + 1 :]) for at, x in enumerate(order)]


def fibres(orders):
    """For each alternative and each order of the others, the places that it can take."""
    places = defaultdict(list)
    for order in orders:
        for place, key in enumerate(deletions(order)):
            places[key].append(place)
    return places


def check_bounds(places, n, size, bound):
    left = Counter(x for x, _ in places)
    assert max(left.values()) >= max(bound.least_base(n, size), SHEARER.least_base(n, size))
    return left.total()


@cache
def obeying(n, triple):
    return {rule: set(brute.orders(n, {triple: rule})) for rule in brute.ALL_RULES}


@pytest.mark.parametrize("n", SIZES)
def test_the_density_bound(command, tmp_path, n):
    for orders in every_domain(command, tmp_path, n, "peak-pit"):
        assert 8 * check_bounds(fibres(orders), n, len(orders), DENSITY) >= 3 * n * len(orders)


def check_the_proof(orders, n):
    places, size = fibres(orders), len(orders)
    free, fixed, swaps, locked = [], 0, 0, set()
    for order in orders:
        can_fall_above = None
        for at, key in enumerate(deletions(order)):
            can_rise, can_fall = min(places[key]) < at, max(places[key]) > at
            if can_rise and can_fall:
                free.append((order, at))
            fixed += not can_rise and not can_fall
            if at:
                swaps += (stays := at - 1 in places[key])
                assert stays == (can_fall_above and can_rise)
                if not can_fall_above and not can_rise:
                    locked.add((order, order[at - 1], order[at]))
            can_fall_above = can_fall

    total = check_bounds(places, n, size, GAP)
    assert 2 * total == n * size - len(free) + fixed == (n + 1) * size - swaps + len(locked)  # step 1
    assert total + swaps <= n * size  # step 2
    assert 3 * total >= (n + 1) * size + len(locked) - len(free)

    images = set()
    for order, at in free:
        p, b, q = order[at - 1 : at + 2]
        triple, (_, rest) = tuple(sorted((p, b, q))), deletions(order)[at]
        [condition] = (rule for rule, allowed in obeying(n, triple).items() if orders <= allowed)  # step 3
        never_last, never_first = f"{triple.index(p) + 1}N3", f"{triple.index(q) + 1}N1"
        assert condition in (never_last, never_first)
        others = sorted(places[b, rest])
        place = others[others.index(at) + (-1 if condition == never_last else 1)]
        images.add(((*rest[:place], b, *rest[place:]), p, q))
    assert images <= locked and len(images) == len(free)  # step 4
    assert 3 * total >= (n + 1) * size


@pytest.mark.parametrize("n", SIZES)
def test_the_gap_inequality_step_by_step(command, tmp_path, n):
    for orders in every_domain(command, tmp_path, n, "maximal"):
        check_the_proof(orders, n)


def test_the_bounds_round_up():
    assert [bound.least_base(9, 488) for bound in (GAP, DENSITY, SHEARER)] == [181, 183, 124]
    assert (GAP.least_base(8, 224), SHEARER.least_base(4, 9), SHEARER.least_base(4, 10)) == (84, 3, 4)
