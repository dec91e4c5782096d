"""Obviously right, very slow versions of the kernels. They work on sets of whole orders."""

from functools import lru_cache
from itertools import combinations, permutations, product

ALL_RULES = [f"{i}N{j}" for i in "123" for j in "123"]
PEAK_PIT = [rule for rule in ALL_RULES if rule[2] != "2"]
RULE_LISTS = [rules for count in range(1, 10) for rules in combinations(ALL_RULES, count)]


def with_labels_reversed(rules):
    """The list of conditions that allows the same classes, with labels that run the other way."""
    return tuple(sorted(f"{4 - int(rule[0])}N{rule[2]}" for rule in rules))


def with_orders_reversed(rules):
    """The list of conditions that allows the duals."""
    return tuple(sorted(f"{rule[0]}N{4 - int(rule[2])}" for rule in rules))


def triples(n):
    return list(combinations(range(1, n + 1), 3))


def project(order, alternatives):
    return tuple(x for x in order if x in alternatives)


@lru_cache(maxsize=1 << 18)
def obeys(order, triple, rule):
    return project(order, triple)[int(rule[2]) - 1] != triple[int(rule[0]) - 1]


def orders(n, rules):
    return [o for o in permutations(range(1, n + 1)) if all(obeys(o, t, r) for t, r in rules.items())]


def random_rules(rng, n, density=1.0, among=ALL_RULES):
    """Mostly rules that one hidden order obeys, since others leave no order at all."""
    hidden = tuple(rng.sample(range(1, n + 1), n))
    pool = {t: [r for r in among if obeys(hidden, t, r) or rng.random() < 0.02] for t in triples(n)}
    return {t: rng.choice(pool[t]) for t in triples(n) if pool[t] and rng.random() < density}


def renamed(domain, axis):
    name = {x: i for i, x in enumerate(axis, 1)}
    return tuple(sorted(tuple(name[x] for x in order) for order in domain))


def canonical(domain):
    return min(renamed(domain, axis) for axis in domain)


def core(domain):
    forms = [renamed(domain, axis) for axis in domain]
    return forms.count(forms[0])


def restriction(domain, alternatives):
    return {project(order, alternatives) for order in domain}


def alternatives(domain):
    return sorted(next(iter(domain)))


def abundance(domain, k):
    return min(len(restriction(domain, subset)) for subset in combinations(alternatives(domain), k))


def conditions(domain, triple, among=ALL_RULES):
    return [rule for rule in among if all(obeys(order, triple, rule) for order in domain)]


def is_condorcet(domain, among=ALL_RULES):
    return all(conditions(domain, t, among) for t in combinations(alternatives(domain), 3))


def is_maximal(domain, among=ALL_RULES):
    others = set(permutations(alternatives(domain))) - set(domain)
    return is_condorcet(domain, among) and not any(is_condorcet([*domain, o], among) for o in others)


@lru_cache(maxsize=1 << 19)
def kendall(one, other):
    return sum(other.index(a) > other.index(b) for a, b in combinations(one, 2))


def diameter(domain):
    """None if the graph of adjacent swaps is not connected."""
    near = {a: [b for b in domain if kendall(a, b) == 1] for a in domain}
    longest = 0
    for start in domain:
        distance, queue = {start: 0}, [start]
        for a in queue:
            for b in near[a]:
                if b not in distance:
                    distance[b] = distance[a] + 1
                    queue.append(b)
        if len(distance) < len(domain):
            return None
        longest = max(longest, *distance.values())
    return longest


def min_2n(domain):
    n = len(alternatives(domain))
    copies = (renamed(domain, axis) for axis in domain)
    return min(sum(not conditions(copy, t, ["1N3", "3N1"]) for t in triples(n)) for copy in copies)


def algorithm_1(parents, n, allowed, pairs=None):
    """The paper's pseudocode. Parents are dicts of rules; returns the children's classes."""
    found = set()
    for i, j in pairs or combinations(range(1, n + 2), 2):
        rest = [k for k in range(1, n + 2) if k not in (i, j)]
        open_triples = [tuple(sorted((i, j, k))) for k in rest]
        for one, other in product(parents, repeat=2):
            a = {tuple(x + (x >= i) for x in t): rule for t, rule in one.items()}
            b = {tuple(x + (x >= j) for x in t): rule for t, rule in other.items()}
            if all(a[t] == b[t] for t in combinations(rest, 3)):
                candidates = orders(n + 1, a | b)
                options = [[{o for o in candidates if obeys(o, t, r)} for r in allowed] for t in open_triples]
                for choice in product(*options):
                    child = set.intersection(*choice)
                    if child and abundance(child, 3) == 4:
                        found.add(canonical(child))
    return found
