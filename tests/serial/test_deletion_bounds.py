"""The bounds on the size of a base, and each step of docs/deletion-bounds.md, on whole orders."""

from collections import defaultdict

import brute
import pytest

import cdmpi
from cdmpi.complete.deletion_bounds import DENSITY, GAP, SHEARER

SIZES = [3, 4, 5, pytest.param(6, marks=pytest.mark.slow)]


def every_domain(command, folder, n, kind):
    assert (
        command("enumerate", "--n", n, "--class", kind, "--bound", "shearer", "--output", folder).status == 0
    )
    return (set(domain.orders()) for domain in cdmpi.load(folder / f"n{n:02d}.h5"))


def without(order, x):
    return tuple(y for y in order if y != x)


def fibres(orders):
    """For each alternative and each order of the others, the places that it can take."""
    places = defaultdict(list)
    for order in orders:
        for place, x in enumerate(order):
            places[x, without(order, x)].append(place)
    return places


def check_bounds(orders, n, bound):
    left = [len({without(order, x) for order in orders}) for x in range(1, n + 1)]
    assert max(left) >= max(bound.least_base(n, len(orders)), SHEARER.least_base(n, len(orders)))
    return sum(left)


@pytest.mark.parametrize("n", SIZES)
def test_the_density_bound(command, tmp_path, n):
    for orders in every_domain(command, tmp_path, n, "peak-pit"):
        assert 8 * check_bounds(orders, n, DENSITY) >= 3 * n * len(orders)


def check_the_proof(orders, n):
    places, size = fibres(orders), len(orders)
    rises = {
        (o, x): [p for p in places[x, without(o, x)] if p < at] for o in orders for at, x in enumerate(o)
    }
    falls = {
        (o, x): [p for p in places[x, without(o, x)] if p > at] for o in orders for at, x in enumerate(o)
    }
    free = [key for key in rises if rises[key] and falls[key]]
    fixed = sum(not rises[key] and not falls[key] for key in rises)
    swaps, locked = 0, set()
    for order in orders:
        for at in range(n - 1):
            a, c = order[at : at + 2]
            swaps += (stays := (*order[:at], c, a, *order[at + 2 :]) in orders)
            assert stays == bool(falls[order, a] and rises[order, c])
            if not falls[order, a] and not rises[order, c]:
                locked.add((order, a, c))

    total = check_bounds(orders, n, GAP)
    assert total == len(places)
    assert 2 * total == n * size - len(free) + fixed == (n + 1) * size - swaps + len(locked)  # step 1
    assert total + swaps <= n * size  # step 2
    assert 3 * total >= (n + 1) * size + len(locked) - len(free)

    images = set()
    for order, b in free:
        p, _, q = order[order.index(b) - 1 :][:3]
        triple = tuple(sorted((p, b, q)))
        [condition] = brute.conditions(orders, triple)  # step 3
        never_last, never_first = f"{triple.index(p) + 1}N3", f"{triple.index(q) + 1}N1"
        assert condition in (never_last, never_first)
        place, rest = (
            max(rises[order, b]) if condition == never_last else min(falls[order, b]),
            without(order, b),
        )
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
