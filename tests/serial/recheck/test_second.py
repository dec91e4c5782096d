"""The second program by itself: it agrees with brute force, and its certificates can fail."""

import errno
import fcntl
import json
import subprocess
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, permutations, product
from threading import Event

import brute
import pytest
from helpers import ROOT

import cdmpi
from cdmpi.analysis.cliques import count_cliques
from cdmpi.model import deletion_bounds
from cdmpi.model.rules import NAMES
from cdmpi.second import certificates, claim, levels, tables
from cdmpi.second import workplace as workplaces
from cdmpi.second.bounds import plan_for
from cdmpi.second.claim import ALL_RULES, COHERENT, MAXIMUM_WIDTH, PEAK_PIT, Claim, Clause
from cdmpi.second.words import counted, in_words
from cdmpi.second.workplace import Failure, Workplace


def orders_of(n, line):
    masks = dict(zip(brute.triples(n), (one - ord("0") for one in line.split()[1]), strict=True))
    return [
        order
        for order in permutations(range(1, n + 1))
        if all(mask >> list(permutations(t)).index(brute.project(order, t)) & 1 for t, mask in masks.items())
    ]


def last_level(workplace, asked):
    *_, (_, path) = levels.search(workplace, plan_for(asked).levels)
    return list(workplace.lines(path))


@pytest.mark.parametrize(
    ("rules", "bound"),
    [
        *((rules, "shearer") for rules in (ALL_RULES, PEAK_PIT, COHERENT, frozenset({"1N2", "2N3"}))),
        *((rules, "cliques") for rules in (PEAK_PIT, COHERENT)),
    ],
)
def test_four_alternatives_by_brute_force(workplace, rules, bound):
    assignments = (dict(zip(brute.triples(4), own, strict=True)) for own in product(rules, repeat=4))
    on_one_axis = {frozenset(brute.orders(4, own)) for own in assignments}
    every = {
        frozenset(tuple(labels[one - 1] for one in order) for order in orders)
        for orders in on_one_axis
        for labels in permutations(range(1, 5))
    }
    maximal = [one for one in every if not any(one < other for other in every)]
    for is_wide in (False, True):
        expected = {brute.canonical(d) for d in maximal if not is_wide or any(o[::-1] in d for o in d)}
        found = last_level(workplace, Claim(4, rules, 1, (MAXIMUM_WIDTH,) * is_wide, bound))
        assert sorted(brute.canonical(orders_of(4, line)) for line in found) == sorted(expected)


@pytest.mark.parametrize(("rules", "n", "least"), [(PEAK_PIT, 6, 1), (PEAK_PIT, 7, 88), (COHERENT, 7, 80)])
def test_its_two_searches_agree(workplace, rules, n, least):
    by_size = last_level(workplace, Claim(n, rules, least, bound="window"))
    assert by_size and by_size == last_level(workplace, Claim(n, rules, least, bound="cliques"))


@pytest.mark.parametrize("line", ["4 ???", "4 ?????", "4 ???~", "4 ???!"])
@pytest.mark.parametrize("words", [("search", "forms", "n", "4"), ("windows", "4", "1 1 1")])
def test_a_line_that_is_no_table_is_refused(workplace, words, line):
    command = [workplace.program(words[0]), *words[1:]]
    done = subprocess.run(command, input=line, text=True, capture_output=True)
    assert done.returncode == 2 and "not a domain" in done.stderr


@pytest.mark.parametrize(
    ("task", "n"), [("extend", 5), ("children", 5), ("parents", 4), ("forms", 4), ("unwanted", 4)]
)
def test_a_size_must_be_right_or_0(workplace, task, n):
    table = last_level(workplace, Claim(4, ALL_RULES, 9))[0].decode().split()[1]
    command = [workplace.program("search"), task, "n", str(n)]
    for size in ("0", "9", "8", "10", "-9", str(9 + 2**64)):
        done = subprocess.run(command, input=f"{size} {table}\n", text=True, capture_output=True)
        error = "" if size in ("0", "9") else f"a domain with 9 orders is listed with {size}\n"
        assert (done.returncode, done.stderr) == (2 if error else 0, error)


def test_a_domain_is_shown_as_text_that_cdmpi_reads(workplace, tmp_path):
    lines = last_level(workplace, Claim(4, ALL_RULES))
    for line in lines:
        (tmp_path / "shown.txt").write_text(levels.as_rules(4, line))
        [domain] = cdmpi.load(tmp_path / "shown.txt")
        assert sorted(domain.orders()) == orders_of(4, line)


@pytest.mark.parametrize("rules", [ALL_RULES, PEAK_PIT])
def test_its_least_sizes_are_those_of_cdmpi(rules):
    ordered = tuple(rule for rule in NAMES if rule in rules)
    for name, bound in deletion_bounds.for_rules(ordered, True).items():
        for least in range(1, 30000, 1237):
            own = plan_for(Claim(deletion_bounds.MAX_N, rules, least, (MAXIMUM_WIDTH,), name)).levels
            expected = [bound.least_base(level.n, level.min_size) for level in own[1:]]
            assert [level.min_size for level in own[:-1]] == expected


@pytest.mark.parametrize(
    ("rules", "bound"),
    [(PEAK_PIT, "width"), (ALL_RULES, "cliques"), (ALL_RULES, "density"), (frozenset({"1N2"}), "window")],
)
def test_a_bound_is_refused_where_it_is_not_proved(rules, bound):
    with pytest.raises(Failure, match="not proved"):
        plan_for(Claim(6, rules, 30, bound=bound))


def test_a_claim_is_read_as_it_was_written():
    clauses = (MAXIMUM_WIDTH, Clause("core", "!=", 2), Clause("mine", "<", "1/3"))
    own = Claim(4, COHERENT, 5, clauses, "cliques", ((3, 9), (2, 2, 2)), PEAK_PIT, ("size", 9))
    assert Claim.from_json(json.loads(json.dumps(own.as_json()))) == own


@pytest.mark.parametrize(
    ("key", "values"),
    [
        ("n", [2, 16, 5.0, "5", None]),
        ("rules", [[], ["1N4"], "1N3", [["1N3"]]]),
        ("among", [["1n3"], None]),
        ("min_size", [0, True, 19.5]),
        ("bound", [["gap"]]),
        ("weights", [[[]], [[1, -1]], [[2**62]], [1]]),
        ("maximum", [[], ["core", 2], ["size", 0], ["size"], False]),
        ("clauses", [[["size", "="]], [["size", "=", 1.5]], "size=4"]),
        ("max_size", [20]),
    ],
)
def test_a_malformed_field_is_named(key, values):
    for value in values:
        with pytest.raises(Failure, match=f'"{key}"'):
            Claim.from_json(Claim(5, ALL_RULES).as_json() | {key: value})


@pytest.mark.parametrize(
    "clause",
    [
        *(("peak_pit", "!=", True), ("peak_pit", "=", 0), ("single_peaked", "<=", True)),
        *(("size", "<", 20), ("size", "=", "20"), ("core", "=", True), ("mine", "~", 1), ("a b", "=", 1)),
    ],
)
def test_a_malformed_clause_is_refused(clause):
    with pytest.raises(Failure, match=r"the clause .* must have"):
        Claim.from_json(Claim(5, ALL_RULES).as_json() | {"clauses": [clause]})


@pytest.mark.parametrize(("relation", "value"), [("!=", True), ("=", 0), ("=", False), (">=", 0)])
def test_only_having_a_property_narrows_the_rules(relation, value):
    sound = Claim(5, PEAK_PIT, clauses=(Clause("diameter", ">=", 0),), among=ALL_RULES)
    assert plan_for(sound).levels
    with pytest.raises(Failure, match="no clause implies"):
        plan_for(replace(sound, clauses=(Clause("peak_pit", relation, value),)))


def test_an_unknown_relation_is_refused(workplace):
    command = [workplace.program("search"), "unwanted", "n", "4", "where", "size < 9"]
    done = subprocess.run(command, input="", text=True, capture_output=True)
    assert done.returncode == 2 and "no relation is called <" in done.stderr


BY_ABUNDANCE = Claim(6, PEAK_PIT, 30, (Clause("abundance_5", ">=", 15),), maximum=("abundance_5", 18))


@pytest.mark.parametrize(
    ("own", "count", "sentence"),
    [
        (
            Claim(4, ALL_RULES),
            31,
            "Up to isomorphism, there are exactly 31 maximal Condorcet domains on 4 alternatives.",
        ),
        (
            Claim(5, PEAK_PIT, 20, (Clause("peak_pit", "=", True), Clause("core", "<=", 2)), among=ALL_RULES),
            1,
            "Up to isomorphism, there is exactly 1 maximal Condorcet domain on 5 alternatives with at least"
            " 20 orders, with the property peak_pit and with core<=2.",
        ),
        (
            Claim(5, COHERENT, 21, (MAXIMUM_WIDTH, Clause("ample", "=", False))),
            0,
            "There is no Condorcet domain on 5 alternatives that is maximal under the never conditions 1N3"
            " and 3N1 with at least 21 orders, with maximum width and without the property ample.",
        ),
        (
            Claim(6, PEAK_PIT, 41, (Clause("size", "<=", 45),), maximum=("size", 45)),
            1,
            "Among the maximal peak-pit domains on 6 alternatives with at most 45 orders, the greatest number"
            " of orders is 45, and up to isomorphism exactly 1 of them attains it.",
        ),
        (
            BY_ABUNDANCE,
            2,
            "Among the maximal peak-pit domains on 6 alternatives with at least 30 orders, the greatest s"
            " such that one has at least s orders on every 5 alternatives is 18, and up to isomorphism"
            " exactly 2 of them attain it.",
        ),
        (
            BY_ABUNDANCE,
            0,
            "There is no maximal peak-pit domain on 6 alternatives with at least 30 orders and with at least"
            " 18 orders on every 5 alternatives.",
        ),
    ],
)
def test_a_claim_in_words(own, count, sentence):
    assert in_words(own, count) == sentence


def test_weights_that_are_too_low_by_one_are_refused():
    plan = plan_for(Claim(8, PEAK_PIT, 224, bound="cliques"))
    own = [level.settings[level.settings.index("own") + 1] for level in plan.levels]
    sound = [tuple(map(int, text.split())) for text in own]
    assert plan_for(Claim(8, PEAK_PIT, 224, (), "cliques", tuple(sound))) == plan
    for at, weights in enumerate(sound):
        for k in range(len(weights)):
            lower = [*sound[:at], (*weights[:k], weights[k] - 1, *weights[k + 1 :]), *sound[at + 1 :]]
            with pytest.raises(Failure, match="weights"):
                plan_for(Claim(8, PEAK_PIT, 224, (), "cliques", tuple(lower)))


@pytest.mark.parametrize("key", claim.KEYS)
def test_each_property_has_the_value_that_cdmpi_gives_it(workplace, properties_on_five, key):
    lines, values = properties_on_five
    assert any(isinstance(own[key], bool) for own in values) == (key in claim.TRUTHS)
    for value in {own[key] for own in values} - {None} or [1]:
        [*_, level] = plan_for(Claim(5, ALL_RULES, clauses=(Clause(key, "!=", int(value)),))).levels
        unwanted = subprocess.check_output(
            levels.command(workplace, "unwanted", level), input=b"".join(lines)
        )
        expected = [line for line, own in zip(lines, values, strict=True) if own[key] in (value, None)]
        assert unwanted.splitlines(keepends=True) == expected


@pytest.fixture(scope="module")
def properties_on_five(workplace):
    """Some domains that are maximal, with the value of each key."""
    lines = last_level(workplace, Claim(5, ALL_RULES))
    lines = lines[::9] + [line for line in lines if levels.size_of(line) in (4, 8, 20)]
    domains = [cdmpi.OrderList(orders_of(5, line)) for line in lines]
    return lines, [cdmpi.analyse(domain, keys=list(claim.KEYS)) for domain in domains]


@pytest.mark.parametrize("part_bytes", [1, 2, 3, 7, 50, 1000])
def test_each_line_is_in_one_part(tmp_path, monkeypatch, part_bytes):
    monkeypatch.setattr(workplaces, "PART_BYTES", part_bytes)
    text = b"".join(b"x" * (length * 5 % 11) + b"\n" for length in range(30))
    (tmp_path / "list").write_bytes(text)
    parts = [read() for read in workplaces.slices(tmp_path / "list")]
    assert b"".join(parts) == text and all(part.endswith(b"\n") for part in parts if part)


def letters(own, asked, last=lambda: b"c\n"):
    """Sorts three parts, and notes in `asked` which of the first two it does."""
    sources = [lambda line=line: asked.append(line) or line for line in (b"b\n", b"a\n")]
    return own.in_parts("", "letters", ["cat"], [*sources, last])


def test_a_result_is_reused_only_if_it_has_its_checksum(tmp_path, capsys, monkeypatch):
    asked, read, checksum = [], [], Workplace.checksum
    monkeypatch.setattr(Workplace, "checksum", lambda own, path: read.append(path) or checksum(own, path))
    for notes in (0, 1):
        own = Workplace(tmp_path)
        result = letters(own, asked)
        assert letters(own, asked) == result and len(asked) == 2 and read.count(result) == notes
        assert own.has_reused == capsys.readouterr().err.count("To start afresh") == notes
    for damage in (
        lambda: result.write_bytes(b"a\n"),
        result.with_suffix(".txt.sha256").unlink,
        result.unlink,
    ):
        damage()
        own = Workplace(tmp_path)
        assert letters(own, asked).read_bytes() == b"a\nb\nc\n" and not own.has_reused


def test_only_a_part_that_fails_its_checksum_is_done_again(tmp_path, capsys):
    with pytest.raises(ZeroDivisionError):
        letters(Workplace(tmp_path), [], lambda: 1 / 0)
    next(tmp_path.rglob("2-of-3")).write_bytes(b"")
    asked = []
    assert letters(Workplace(tmp_path), asked).read_bytes() == b"a\nb\nc\n" and asked == [b"a\n"]
    assert "reuses work" in capsys.readouterr().err


def test_two_runs_at_once_take_turns_at_a_result(tmp_path):
    one, other, has_begun, asked, later = Workplace(tmp_path), Workplace(tmp_path), Event(), [], []
    other.tick = has_begun.set

    def let_the_other_begin():
        later.append(pool.submit(letters, other, asked, lambda: pytest.fail("a part is done twice")))
        assert has_begun.wait(60)
        return b"c\n"

    with ThreadPoolExecutor(1) as pool:
        result = letters(one, asked, let_the_other_begin)
    assert later[0].result() == result and result.read_bytes() == b"a\nb\nc\n" and len(asked) == 2


def test_a_disk_with_no_locks_will_do(tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOSYS, "no locks")

    monkeypatch.setattr(fcntl, "flock", refuse)
    assert letters(Workplace(tmp_path), []).read_bytes() == b"a\nb\nc\n"


@pytest.mark.parametrize("name", ["windows.csv", "width.csv", "cliques.csv"])
def test_its_tables_are_those_of_the_records(name):
    assert (workplaces.SOURCES / name).read_text() == (ROOT / "records" / name).read_text()


def test_its_licence_is_that_of_cdmpi():
    assert (workplaces.SOURCES / "LICENSE.txt").read_text() == (ROOT / "LICENSE").read_text()


def weighted_degrees(orders, own):
    swaps = (
        (o[:gap] + o[gap : gap + 2][::-1] + o[gap + 2 :], w) for o in orders for gap, w in enumerate(own)
    )
    return sum(w for other, w in swaps if other in orders)


@pytest.mark.parametrize("own", [(1, 1, 1), (5, 1, 0), (2, 7, 3), (0, 1, 0)])
def test_the_densest_subset_by_brute_force(workplace, own):
    for line in workplace.lines(certificates.classes(workplace, 4, False)):
        orders = orders_of(4, line)
        subsets = (set(some) for k in range(1, len(orders) + 1) for some in combinations(orders, k))
        command = [workplace.program("windows"), "4", " ".join(map(str, own))]
        size, *swaps = map(int, subprocess.check_output(command, input=line).split()[:4])
        found = certificates.Subset(size, tuple(swaps)).mean_degree(own)
        assert found == max(Fraction(weighted_degrees(some, own), len(some)) for some in subsets)


@pytest.mark.parametrize(("is_wide", "n", "classes"), [(False, 6, 9939), (True, 7, 12428)])
def test_the_certificate_for_a_small_n(workplace, is_wide, n, classes):
    own = [window for window in tables.windows(is_wide) if window.n <= n]
    *_, said = certificates.prove_windows(workplace, own, is_wide)
    assert f"exact on all {classes} classes" in said


def test_the_progress_of_a_certificate_says_so(workplace, monkeypatch):
    titles, in_parts = [], workplace.in_parts
    monkeypatch.setattr(workplace, "in_parts", lambda *given: titles.append(given[0]) or in_parts(*given))
    certificates.dense_subsets(workplace, certificates.classes(workplace, 4, False), [(1, 1, 1)])
    assert len(titles) == 3 and all(title.startswith("certificate, ") for title in titles)


def test_a_noun_agrees_with_its_number():
    assert [counted(count, "class") for count in range(3)] == ["0 classes", "1 class", "2 classes"]


def test_the_width_bound_is_false_without_maximum_width(workplace):
    own = [window for window in tables.windows(True) if window.n == 6]
    with pytest.raises(Failure, match="m is 7/2, not 17/5"):
        list(certificates.prove_windows(workplace, own, False))


@pytest.mark.parametrize(
    "change",
    [{"m": Fraction(139, 50)}, {"m": Fraction(3)}, {"weights": (1, 2, 1, 1)}, {"weights": (1, 1, 0, 1)}],
)
def test_a_wrong_weight_or_m_fails(workplace, change):
    with pytest.raises(Failure, match="n=5, the window from place 1: m is"):
        list(certificates.prove_windows(workplace, [replace(tables.windows(False)[2], **change)], False))


def test_windows_that_do_not_add_up_are_refused(monkeypatch):
    own = [window for window in tables.windows(False) if (window.n, window.first) != (8, 2)]
    monkeypatch.setattr(tables, "windows", lambda _: own)
    with pytest.raises(Failure, match="n=8: the weights of the windows do not add up"):
        plan_for(Claim(8, PEAK_PIT, 224, bound="window"))


@pytest.mark.parametrize(("n", "count"), [(8, 364), pytest.param(10, 128_738, marks=pytest.mark.slow)])
def test_the_certificate_proves_each_inequality_and_no_stronger_one(workplace, n, count):
    own = [row for row in tables.top_counts() if row.n == n]
    assert own and all(
        f"all {count} systems" in line for line in certificates.prove_top_counts(workplace, own)
    )
    for row in own:
        with pytest.raises(Failure, match="fails for the counts"):
            list(certificates.prove_top_counts(workplace, [row._replace(constant=row.constant - 1)]))


def test_the_systems_on_six_are_those_of_the_domains(workplace):
    least = {}
    for domain in cdmpi.run_enumeration(6, "peak-pit").levels[6]:
        *_, following, top = count_cliques(domain._lattice)
        least[top] = min(following, least.get(top, following))
    listed = certificates.systems(workplace, 6)
    assert {top for top, _ in listed} == set(least) - {0}
    assert all(min(q for p, q in listed if p == top) <= least[top] for top, _ in listed)
