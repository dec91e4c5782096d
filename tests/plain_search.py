"""A second program for one base of a complete search, in plain Python and on whole orders.

`python tests/plain_search.py RUN COUNT` repeats a seeded sample of that many bases at each level of a
run of `--class maximal`, and checks that the next level has all that they lead to. The search takes
nothing from cdmpi, and prunes by size alone. Only looking a domain up in a file uses cdmpi's `/id`.
"""

import json
import random
import sys
from functools import lru_cache, reduce
from itertools import combinations, pairwise
from operator import and_, or_
from pathlib import Path

import h5py
import numpy as np

import cdmpi


@lru_cache(maxsize=1 << 20)
def places(order, triple):
    """Each (alternative, place) of an order within a triple. A never condition rules out one of the nine."""
    return {(x, place) for place, x in enumerate(x for x in order if x in triple)}


def orders_within(n, fits):
    """All orders for which `fits(triple, places)` holds on every triple."""
    orders = [()]
    for new in range(1, n + 1):
        triples = [(*pair, new) for pair in combinations(range(1, new), 2)]
        orders = [
            order for order in insertions(orders, new) if all(fits(t, places(order, t)) for t in triples)
        ]
    return orders


def insertions(orders, new):
    return [(*order[:at], new, *order[at:]) for order in orders for at in range(new)]


def orders_of(n, row):
    banned = {
        t: (t[rule // 10 - 1], rule % 10 - 1)
        for t, rule in zip(combinations(range(1, n + 1), 3), row, strict=True)
    }
    return orders_within(n, lambda triple, shown: banned[triple] not in shown)


def is_maximal(n, orders):
    taken = {
        t: set().union(*(places(order, t) for order in orders)) for t in combinations(range(1, n + 1), 3)
    }
    return len(orders_within(n, lambda triple, shown: len(taken[triple] | shown) < 9)) == len(orders)


def children(n, base, least):
    """The maximal domains with at least `least` orders that lie in the base once n is deleted."""
    candidates, triples = insertions(base, n), []
    for pair in combinations(range(1, n), 2):
        triple = (*pair, n)
        shown = [places(order, triple) for order in candidates]
        conditions = [(x, place) for x in triple for place in range(3)]
        triples.append(
            [sum(1 << i for i, own in enumerate(shown) if banned not in own) for banned in conditions]
        )
    seen, leaves, stack = set(), set(), [(1 << len(candidates)) - 1]
    while stack:
        live = stack.pop()
        choices = [[live & obeying for obeying in triple] for triple in triples]
        choices = [[left for left in own if left.bit_count() >= least] for own in choices if live not in own]
        if not choices:
            leaves.add(live)
        for left in min(
            choices, key=lambda own: sum((left.bit_count() - least) ** 2 for left in own), default=[]
        ):
            if left not in seen:
                seen.add(left)
                stack.append(left)

    def fitting(leaf):  # the candidates that could be added one at a time, and the leaf's own
        return reduce(
            and_, (reduce(or_, (own for own in triple if leaf & own == leaf)) for triple in triples)
        )

    largest = [leaf for leaf in leaves if fitting(leaf) == leaf]
    domains = ([order for i, order in enumerate(candidates) if leaf >> i & 1] for leaf in largest)
    return [orders for orders in domains if is_maximal(n, orders)]


def repeat(run, count):
    """For each level but the first: n, the bases taken, the children found, and how many it lacks."""
    paths, rng = sorted(Path(run).glob("n*.h5")), random.Random(12)
    for below, above in pairwise(paths):
        with h5py.File(below) as bases, h5py.File(above) as file:
            n, least, total = (
                int(file.attrs["n"]),
                json.loads(file.attrs["config"])["min_size"],
                len(bases["size"]),
            )
            # Half are drawn evenly. Most of those lead nowhere, so the others favour the large ones.
            rows = {
                rng.randrange(total) if turn % 2 else int(total ** rng.uniform(0.5, 1)) - 1
                for turn in range(count)
            }
            found = [
                child
                for row in sorted(rows)
                for child in children(n, orders_of(n - 1, bases["rules"][row].tolist()), least)
            ]
            idents = np.array([cdmpi.OrderList(child).enclosing()._form.ident for child in found], np.uint64)
            yield n, len(rows), len(found), int(np.count_nonzero(~np.isin(idents, file["id"][:])))


if __name__ == "__main__":
    lacking = 0
    for n, bases, found, missing in repeat(sys.argv[1], int(sys.argv[2])):
        print(f"n={n}: {bases} bases lead to {found} domains, of which the list lacks {missing}", flush=True)
        lacking += missing
    sys.exit(bool(lacking))
