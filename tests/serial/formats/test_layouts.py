"""Random domains in random layouts: each file is read right, or is refused."""

import random
from string import ascii_lowercase, ascii_uppercase

import brute
import pytest

import cdmpi

TREES = ["Ash", "Birch", "Cedar", "Elm", "Fir", "Oak"]
LABELS = {
    "from 1": [str(x) for x in range(1, 7)],
    "from 0": [str(x) for x in range(6)],
    "tens": [str(10 * x) for x in range(1, 7)],
    "letters": list(ascii_lowercase),
    "capitals": list(ascii_uppercase),
    "names": TREES,
    "spaced names": [f"{tree} Tree" for tree in TREES],
}
BETWEEN = ["", "-----", "# the next one", "Second example", "Domain B", "==== more ====", "Table 2:"]


def random_orders(rng, n):
    """More orders than alternatives, from one Condorcet domain, in any labelling."""
    while True:
        rules = {triple: rng.choice(["2N3", "2N1", "1N3", "3N1"]) for triple in brute.triples(n)}
        if len(orders := brute.orders(n, rules)) > n + 1:
            labels = [0, *rng.sample(range(1, n + 1), n)]
            orders = [tuple(labels[x] for x in order) for order in orders]
            return rng.sample(orders, rng.choice([len(orders), rng.randint(n + 1, len(orders))]))


class Layout:
    """A way to write domains. A clean one has only what leaves no doubt."""

    def __init__(self, rng, is_clean):
        self.rng, self.is_clean = rng, is_clean
        kind = rng.choice(list(LABELS))
        self.labels = LABELS[kind]
        marks = [",", ", ", ";", "\t", " > "] + [" "] * (kind != "spaced names")
        self.mark = rng.choice(marks + [""] * (len(self.labels[-1]) == 1))
        self.is_table = self.mark in (",", ";", "\t")

    def maybe(self, chance=0.3):
        return not self.is_clean and self.rng.random() < chance

    def rows(self, orders):
        rng, n = self.rng, len(orders[0])
        rows = [[self.labels[x - 1] for x in order] for order in orders]
        if self.mark and self.maybe(0.15):
            rows = [list(column) for column in zip(*rows, strict=True)]
        width, first = len(rows[0]), rng.randint(0, 1)
        names = rng.choice(
            [
                [str(at + first) for at in range(width)],
                [f"{'V' * first or 'rank'}{at + 1}" for at in range(width)],
            ]
        )
        start = rng.randint(0, 1)
        index = [str(start + at) for at in range(len(rows))]
        # Nothing could tell an index from an order if it had the same labels.
        if self.mark and index != self.labels[:n] and self.maybe():
            rows = [[at, *row] for at, row in zip(index, rows, strict=True)]
            names = [rng.choice(["", "id", "rank"]) if self.is_table else "no", *names]
        if self.is_table and self.maybe(0.15):
            rows, names = [[*row, str(rng.randint(1, 9))] for row in rows], [*names, "count"]
            return [names, *rows]
        is_all_there = self.mark and sorted(self.labels[:n]) != sorted(names) and self.maybe()
        return [names, *rows] if is_all_there else rows

    def block(self, orders):
        lines = [self.mark.join(row) for row in self.rows(orders)]
        if self.maybe(0.15):
            lines.insert(0, "X = {" + ", ".join(self.labels[: len(orders[0])]) + "}")
        if self.rng.random() < 0.3:
            lines.insert(0, f"# found by hand, size: {len(orders)}")
        return lines + ["Checked twice"] * self.maybe(0.1)

    def text(self, domains):
        rng, lines = self.rng, ["My favourite orders"] * self.maybe()
        if len(domains) > 1 and self.is_table and self.maybe():
            key = rng.choice(["domain", "name", "run", "kind"])
            rows = [
                [f"d{at}", *(self.labels[x - 1] for x in o)] for at, own in enumerate(domains) for o in own
            ]
            names = [key, *(f"rank{at}" for at in range(1, len(rows[0])))]
            return "\n".join(lines + [self.mark.join(row) for row in (names, *rows)])
        between = rng.choice(BETWEEN)
        for at, orders in enumerate(domains, 1):
            if self.is_clean and len(domains) > 1:
                lines.append(f"# domain {at}")
            elif at > 1:
                lines.append(between)
            lines += self.block(orders)
        return rng.choice(["\n", "\r\n"]).join(lines) + "\n" * rng.randint(0, 2)


def outcomes(load, seed, is_clean):
    """For many files: the text, the domains in it, and what was read or else the refusal."""
    rng = random.Random(seed)
    for _ in range(60):
        n = rng.randint(3, 6)
        domains = [random_orders(rng, max(n, 4)) for _ in range(rng.choice([1, 1, 2, 3]))]
        text = Layout(rng, is_clean).text(domains)
        try:
            yield text, list(map(sorted, domains)), [list(domain.orders()) for domain in load(text)]
        except cdmpi.InputError as error:
            yield text, list(map(sorted, domains)), str(error)


@pytest.mark.one_in(3)
@pytest.mark.parametrize("seed", range(8))
def test_no_file_is_misread(load, seed):
    found = list(outcomes(load, seed, is_clean=False))
    for text, domains, read in found:
        # An empty line separates nothing, so blocks with no order in common are then one.
        is_one_list = "\n\n" in text.replace("\r", "").strip() and read == [
            sorted(order for own in domains for order in own)
        ]
        assert read == domains or isinstance(read, str) or is_one_list, text
    assert sum(read == domains for _, domains, read in found) > len(found) / 2


@pytest.mark.one_in(2)
@pytest.mark.parametrize("seed", range(4))
def test_a_clean_file_is_read_right(load, seed):
    for text, domains, read in outcomes(load, seed, is_clean=True):
        # Such as a first order 0,1,2,3, or a word that is last in every order.
        assert read == domains or "or a header?" in read or "Is that an alternative?" in read, text
