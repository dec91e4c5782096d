"""Tree domains, periodic files and the proof of their growth."""

import random
import re
import subprocess
import sys
from itertools import combinations, permutations

import brute
import pytest
from helpers import ROOT, sizes

import cdmpi
from cdmpi.checks import growth
from cdmpi.constructions import tree
from cdmpi.formats.forms import periodic

# Expected values, from an earlier trial by other code.
RULER_SIZES = {8: 168, 12: 3944, 16: 95216, 20: 2356600, 32: 35793624160, 64: 5348038114589000108736}
RULER_GROWTH = {2: "2.1973", 4: "2.2255693", 8: "2.2342227", 16: "2.2348766", 32: "2.2348803"}


def rule_by_definition(priorities, a, b, c):
    pair_a, pair_b, pair_c = ((x - 1) // 2 for x in (a, b, c))
    if pair_a == pair_b or pair_b == pair_c:
        return "3N1" if pair_a == pair_b else "1N3"
    gaps = priorities[pair_a:pair_c]
    if pair_a + gaps.index(max(gaps)) < pair_b:
        return "3N1" if b % 2 == c % 2 else "1N3"
    return "1N3" if a % 2 == b % 2 else "3N1"


def test_rules_sizes_and_deletions_for_random_priorities():
    rng = random.Random(13)
    for n in [4, 6, *(2 * rng.randint(2, 13) for _ in range(60))]:
        priorities = [rng.randint(1, rng.choice([2, 9])) for _ in range(n // 2 - 1)]
        domain = tree.domain(n, priorities)
        assert domain.rules == {t: rule_by_definition(priorities, *t) for t in brute.triples(n)}
        assert tree.size(n, priorities) == domain.size
        assert n > 6 or domain.size == len(brute.orders(n, domain.rules))
        largest = max(domain.restrict(rest).size for rest in combinations(range(1, n + 1), n - 1))
        assert tree.size(n - 1, priorities) == tree.domain(n - 1, priorities).size == largest


@pytest.mark.parametrize(("n", "size"), RULER_SIZES.items())
def test_the_ruler_order(command, n, size):
    assert f"n={n} size={size}\n" in command("construct", "tree", "--n", n).err


def test_the_count_at_the_kernels_limit_and_far_past_it(command):
    for n in (127, 128):
        assert tree.size(n, tree.ruler(63, 5)) == tree.domain(n, tree.ruler(63, 5)).size
    low, high = (int(command("construct", "tree", "--n", n).out.split("=")[-1]) for n in (256, 512))
    assert 2.23487 < (high / low) ** (1 / 256) < 2.23489


def test_a_list_repeats_from_its_offset(command):
    listed = command("construct", "tree", "--n", 14, "--priorities", "1,2,1,4", "--offset", 5).out
    assert listed == command("construct", "tree", "--n", 14, "--priorities", "2,1,4,1,2,1").out


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--n 2050", "limit of 2048"),
        ("--n 130 --to rules", "size alone"),
        ("--n 6 --priorities 1,2,3", "do not fit"),
        ("--n 6 --priorities high", "whole number"),
        ("--n 6 --window 5", "go together"),
        ("--period 7 --window 9", "even"),
        ("--period 8 --window 9 --priorities 1,2,3", "do not fit"),
        ("--period 8 --window 9999999", "limit of 96"),
        ("--period 8 --window 9 --to orders", "only as rules"),
    ],
)
def test_bad_requests(command, flags, cause):
    outcome = command("construct", "tree", *flags.split())
    assert outcome.status == 2 and cause in outcome.err and not outcome.out


@pytest.mark.parametrize(("period", "expected"), RULER_GROWTH.items())
def test_the_growth_of_repeating_rulers(period, expected):
    assert growth.prove(tree.repeating(tree.ruler(period // 2), 39)).growth.startswith(expected)


def test_the_shipped_file_is_the_construction(command):
    written = command("construct", "tree", "--period", 32, "--window", 39).out
    assert written == (ROOT / "records/periodic.txt").read_text()


@pytest.mark.slow
def test_cuts_grow_as_proved(command, tmp_path):
    source, found = ROOT / "records/periodic.txt", []
    for n in (32, 64, 96, 128):
        assert command("convert", source, tmp_path / "cut.txt", "--n", n).status == 0
        found.append(int(re.search(r"size: (\d+)", (tmp_path / "cut.txt").read_text())[1]))
        assert n > 32 or command("verify", tmp_path / "cut.txt").status == 0
    assert found[0] == RULER_SIZES[32]
    assert (found[3] / found[2]) ** (1 / 32) == pytest.approx(2.2348803, abs=1e-6)


def random_periodic(rng):
    period, window = rng.randint(1, 3), rng.randint(2, 4)
    codes = rng.choice([[13, 31, 21, 23], [13, 31, 21, 23, 12, 32], [13, 31, 21, 23, 12, 32, 11, 22, 33]])
    return periodic.Periodic(period, window, {t: rng.choice(codes) for t in periodic.triples(period, window)})


def test_the_graphs_paths_are_the_beginnings_of_orders():
    rng, length = random.Random(4), 4
    for domain in (random_periodic(rng) for _ in range(40)):
        n = length + domain.window + 1
        rules = cdmpi.Domain(n + domain.window, domain.cut(n + domain.window)).rules

        def may_follow(before, x, rules=rules, window=domain.window):
            if any(y not in before for y in range(1, x - window)):
                return False
            for triple, rule in rules.items():
                named, placed = triple[int(rule[0]) - 1], sum(y in before for y in triple)
                if x in triple and triple[2] - triple[0] <= window and named not in before:
                    place = placed + 1 if x == named else 3 if placed == 1 else None
                    if place == int(rule[2]):
                        return False
            return True

        beginnings, graph, paths = [()], growth._graph(domain), [(1, 0)]
        for _ in range(length):
            beginnings = [
                (*b, x) for b in beginnings for x in range(1, n + 1) if x not in b and may_follow(b, x)
            ]
            paths = [target for state in paths for target in graph[state]]
            assert len(paths) == len(beginnings)


def test_no_proof_passes_the_growth_of_the_orders_themselves():
    rng, proved = random.Random(5), 0
    for domain in (random_periodic(rng) for _ in range(80)):
        if (proof := growth.prove(domain)).growth:
            proved += 1
            size = cdmpi.Domain(48, domain.cut(48)).size
            assert 1 <= float(proof.growth) < (size * 100) ** (1 / 48)
        else:
            assert "no order" in proof.fault
    assert 20 < proved < 80


def test_a_window_keeps_far_alternatives_in_order():
    domain = periodic.Periodic(1, 2, {(1, 2, 3): 31})
    counts = [
        sum(
            all(o.index(a) < o.index(c) for a, c in combinations(range(1, n + 1), 2) if c - a > 2)
            and all(brute.obeys(o, (a, a + 1, a + 2), "3N1") for a in range(1, n - 1))
            for o in permutations(range(1, n + 1))
        )
        for n in (6, 7)
    ]
    assert float(growth.prove(domain).growth) == pytest.approx(counts[1] / counts[0], abs=0.02)


@pytest.fixture
def small(command):
    return command("construct", "tree", "--period", 4, "--window", 9).out


@pytest.mark.parametrize(
    ("old", "new", "status", "said"),
    [
        ("", "", 0, "growth>=2.2"),
        (r"growth: \S+", "growth: 2,1", 0, "ok"),
        (r"# growth: \S+\n", "", 0, "growth>=2.2"),
        (r"(growth: \S+)", r"\g<1>99999", 1, "not proved"),
        (r"growth: \S+", "growth: fast", 2, "line 3: cannot check"),
        ("1 2 3 3N1\n", "", 1, "1 triples have no rule"),
        ("1 2 3 3N1\n", "1 2 3 3N1\n1 2 3 1N3\n", 2, "line 5: the triple 1 2 3 already"),
        ("1 2 3 3N1", "5 6 7 3N1", 2, "line 4: a triple must begin"),
        ("1 2 3 3N1", "1 2 11 3N1", 2, "line 4: a triple must begin"),
        ("1 2 3 3N1", "1 2 3 3M1", 2, "line 4"),
        ("# window: 9\n", "", 2, "needs `# window:`"),
        ("# window: 9\n", "# window: 9\n# window: 8\n", 2, "line 2 gives it as 9"),
        ("window: 9", "window: 99999", 2, "limit of 96"),
        ("# window: 9\n", "# window: 9\n# size: 9\n", 2, "has no `size`"),
    ],
)
def test_verify_checks_every_claim(command, small, tmp_path, old, new, status, said):
    (tmp_path / "p.txt").write_text(re.sub(old, new, small, count=1))
    outcome = command("verify", tmp_path / "p.txt")
    assert outcome.status == status and said in outcome.out + outcome.err


def test_too_many_states_are_refused(command, tmp_path):
    lines = (f"{a} {b} {c} 3N2\n" for a, b, c in periodic.triples(1, 40))
    (tmp_path / "p.txt").write_text("# period: 1\n# window: 40\n" + "".join(lines))
    outcome = command("verify", tmp_path / "p.txt")
    assert outcome.status == 2 and f"more than {growth.MAX_STATES} states" in outcome.err


def test_other_commands_say_that_the_file_is_periodic(command, small, tmp_path):
    (path := tmp_path / "p.txt").write_text(small)
    (tmp_path / "c.yaml").write_text(f"output: {tmp_path}/run\nn_max: 9\nstart: [{path}]")
    for words in (
        *((name, path) for name in ("analyse", "convert", "bounds", "inspect")),
        ("fold", path, "--into", tmp_path / "records"),
        ("construct", "s2", path, path),
        ("extend", tmp_path / "c.yaml"),
    ):
        outcome = command(*words)
        assert outcome.status == 2 and "is periodic" in outcome.err, words
    with pytest.raises(cdmpi.InputError, match="is periodic"):
        cdmpi.load(path)


def test_the_proof_needs_no_kernel_and_no_construction(small, tmp_path):
    (tmp_path / "p.txt").write_text(small)
    code = "import sys; sys.modules['cdmpi._kernels'] = sys.modules['cdmpi.constructions'] = None;"
    code += f"from cdmpi.cli import main; sys.exit(main(['verify', '{tmp_path}/p.txt']))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0


def test_sweeps_mend_a_tree_domains_ends(command, search, tmp_path):
    command("construct", "tree", "--n", 20, "-o", tmp_path / "tree.txt")
    run = search(f"start: [{tmp_path}/tree.txt]\nn_max: 20\nkeep: 8\nsweeps: 6\nsweep_range: [10, 20]")
    assert sizes(run, 12)[0] == 5520
