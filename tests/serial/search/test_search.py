"""The inductive search, against the paper and against brute force."""

import json
from itertools import permutations
from pathlib import Path

import brute
import h5py
import numpy as np
import pytest
from helpers import PAPER_RUN, datasets, sizes, write_config

import cdmpi
from cdmpi.engine.lists.quota import Quota
from cdmpi.engine.ranks import team
from cdmpi.engine.runs import level_files
from cdmpi.search import footprint, groups, steps
from cdmpi.search.filters import labeller
from cdmpi.search.method import Method

LISTS = ("rules", "size", "id")


def level(run, n):
    return cdmpi.load(run / f"n{n:02d}.h5")


def classes(run, n):
    found = [brute.canonical(list(domain.orders())) for domain in level(run, n)]
    assert len(set(found)) == len(found)
    return set(found)


def test_repeats_the_paper(paper_run):
    assert {n: sizes(paper_run, n)[0] for n in PAPER_RUN} == PAPER_RUN
    assert 3155366 in sizes(paper_run, 20)


def test_both_methods_find_every_copious_class(whole_run, search):
    assert [len(sizes(whole_run, n)) for n in (4, 5, 6)] == [10, 181, 9864]
    assert datasets(search("n_max: 6\nkeep: all\ncompletion: backtrack"), LISTS) == datasets(whole_run, LISTS)


def test_both_methods_agree_on_large_domains(search):
    settings = "n_max: 15\nkeep: {4: 60, 9: 12}\nsweeps: 1\nsweep_range: [11, 15]"
    general = search(settings + "\ncompletion: backtrack", "general")
    assert datasets(general, LISTS) == datasets(search(settings), LISTS)


@pytest.mark.parametrize("general", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_merging_beyond_one_word(search, command, tmp_path, general):
    command("construct", "set-alternating", "--n", 66, "-o", tmp_path / "seed.txt")
    pivot = search(f"n_max: 67\nkeep: 1\nstart: {tmp_path / 'seed.txt'}")
    best = sizes(pivot, 67)[0]
    assert best > 2**64
    assert command("verify", pivot).status == 0
    if general:
        settings = f"n_max: 67\nbeta: {{67: {best}}}\nstart: {tmp_path / 'seed.txt'}\ncompletion: backtrack"
        assert datasets(search(settings, "general"), LISTS) == datasets(pivot, LISTS)


@pytest.mark.parametrize(
    ("rules", "allowed"),
    [("peak-pit", brute.PEAK_PIT), pytest.param("all", brute.ALL_RULES, marks=pytest.mark.slow)],
)
def test_canonical_overlaps_are_algorithm_1_under_every_labelling(search, rules, allowed):
    run = search(f"n_max: 5\nkeep: {{3: all, 4: 1, 5: all}}\nrules: {rules}")
    for n in (3, 4):
        copies = {d.relabel(axis) for d in level(run, n) for axis in permutations(range(1, n + 1))}
        expected = brute.algorithm_1([d.rules for d in copies], n, allowed, [(n, n + 1)])
        best = max(map(len, expected))
        assert classes(run, n + 1) == {c for c in expected if n == 4 or len(c) == best}


@pytest.mark.parametrize(
    ("rules", "pairs"), [(["1N3", "3N1", "2N1", "2N3"], None), (["2N1", "2N3", "1N2"], [[1, 3], [2, 4]])]
)
def test_labelled_overlaps_are_algorithm_1(search, rules, pairs):
    run = search(f"n_max: 5\nkeep: all\noverlaps: labelled\nrules: {rules}\npairs: {pairs or 'all'}")
    for n in (3, 4):
        parents = [domain.rules for domain in level(run, n)]
        assert classes(run, n + 1) == brute.algorithm_1(parents, n, rules, pairs)
        assert {rule for domain in level(run, n + 1) for rule in domain.rules.values()} <= set(rules)


def test_labelled_overlaps_keep_the_labels_given(search, command, tmp_path):
    command("construct", "fishburn", "--n", 6, "-o", tmp_path / "seed.txt")
    run = search(f"n_max: 7\noverlaps: labelled\nstart: [{tmp_path / 'seed.txt'}]")
    assert level(run, 6) == cdmpi.load(tmp_path / "seed.txt")


def test_a_rule_list_keeps_the_classes_that_have_such_labels(search, whole_run):
    run = search("n_max: 5\nkeep: all\nrules: [1N3, 3N1]")
    coherent = {brute.canonical(o) for d in level(whole_run, 5) if brute.min_2n(o := list(d.orders())) == 0}
    assert classes(run, 5) == coherent
    assert {rule for domain in level(run, 5) for rule in domain.rules.values()} == {"1N3", "3N1"}


def test_the_shortcut_over_all_labellings(search):
    run = search("n_max: 12\nkeep: {4: 200, 9: 1}\npairs: middle")
    assert [sizes(run, n)[0] for n in range(9, 13)] == [492, 1104, 2452, 5496]


@pytest.mark.slow
def test_listed_pairs_over_all_labellings(search):
    run = search("n_max: 5\nkeep: all\npairs: [[1, 5]]")
    copies = {d.relabel(axis) for d in level(run, 4) for axis in d.orders()}
    expected = brute.algorithm_1([d.rules for d in copies], 4, brute.PEAK_PIT, [(1, 5)])
    assert classes(run, 5) == expected


def test_all_conditions_reach_the_same_records(search):
    run = search("n_max: 11\nkeep: {4: 100, 8: 4}\nrules: all")
    assert [sizes(run, n)[0] for n in range(8, 12)] == [224, 492, 1104, 2452]
    assert any(rule.endswith("2") for domain in level(run, 5) for rule in domain.rules.values())


@pytest.mark.parametrize("limit", ["keep: {{{n}: 25}}", "keep: all\nbeta: {{{n}: 97.5%}}"])
@pytest.mark.parametrize("n", [8, 13, 19])
def test_pruning_is_lossless(search, paper_run, n, limit):
    start = f"n_max: {n}\nstart: [{paper_run / f'n{n - 1:02d}.h5'}]\n"
    everything = level(search(start + "keep: all", "unpruned"), n)
    least = everything[24].size if "25" in limit else everything[0].size * 0.975
    expected = [domain.row for domain in everything if domain.size >= least]
    assert 1 < len(expected) < len(everything)
    assert [domain.row for domain in level(search(start + limit.format(n=n)), n)] == expected


def test_abundance_filter(search, whole_run):
    run = search("n_max: 5\nkeep: all\nabundant: [4, 8]")
    assert classes(run, 5) == {c for c in classes(whole_run, 5) if brute.abundance(c, 4) >= 8}


def test_tiles_buffers_and_key_collisions_change_nothing(search, monkeypatch):
    settings = "n_max: 9\nkeep: 40\nsweeps: 1"
    expected = datasets(search(settings, "plain"))
    find_tiles = groups.find_tiles

    def colliding(keyed, _side):
        keyed[:, 0] &= np.uint64(3 << 62 | 3)
        return find_tiles(keyed, 7)

    monkeypatch.setattr(groups, "find_tiles", colliding)
    monkeypatch.setattr(team, "buffer_bytes", lambda _: 1000)
    assert datasets(search(settings)) == expected


@pytest.mark.one_in(2)
@pytest.mark.parametrize(
    "settings",
    [
        "rules: all\nn_max: 9\nkeep: 25\nsweeps: 1",
        "rules: all\nn_max: 5\nkeep: all",
        "completion: backtrack\nn_max: 10\nkeep: 20\nmaximum_width: true",
        "rules: [1N2, 2N2, 3N2]\nn_max: 8\nkeep: 20",
        "rules: all\nn_max: 9\nkeep: 9\nsweeps: 2\nexcursions: {count: 3, reach: 1, keep: 3}",
    ],
)
def test_leaving_out_the_dual_merges_changes_no_domain_and_no_origin(search, monkeypatch, settings):
    halved = search(settings, "halved")
    monkeypatch.setattr(steps, "_halves", lambda *_: False)
    whole = search(settings)
    assert datasets(halved) == datasets(whole)
    with h5py.File(halved / "n05.h5") as fewer, h5py.File(whole / "n05.h5") as more:
        # With 1N2, all the overlaps are self-dual.
        assert fewer.attrs["merges"] < more.attrs["merges"] or "1N2" in settings


def test_file_layout(paper_run):
    with h5py.File(paper_run / "n09.h5") as file:
        assert (file["rules"].shape, file["rules"].dtype, file["size"].dtype) == ((2, 84), "u1", "u8")
        assert file["triples"][:].tolist() == [list(t) for t in brute.triples(9)]
        assert set(file["rules"][:].ravel()) <= {13, 31, 21, 23}
        assert (file.attrs["format_version"], file.attrs["n"], file.attrs["complete"]) == (2, 9, 0)
        assert json.loads(file.attrs["config"])["keep"] == {"4": 200, "9": 1, "20": 16}
    assert all(domain.canonical().row == domain.row for domain in level(paper_run, 8))


@pytest.mark.parametrize("extra", ["", "overlaps: labelled", "rules: [1N3, 3N1]", "rules: all"])
def test_origins_name_real_parents(search, extra):
    run = search(f"n_max: 8\nkeep: 30\n{extra}")
    with h5py.File(run / "n07.h5") as old, h5py.File(run / "n08.h5") as new:
        parents = dict(zip(old["id"][:], level(run, 7), strict=True))
        origins = zip(new["origin/parents"], new["origin/deleted"], strict=True)
        for child, (ids, deleted) in zip(level(run, 8), origins, strict=True):
            overlaps = [
                parents[p].restrict(set(range(1, 8)) - {x}) for p, x in zip(ids, deleted, strict=True)
            ]
            assert overlaps[0].is_isomorphic(overlaps[1])
            restrictions = [child.restrict(set(range(1, 9)) - {x}) for x in range(1, 9)]
            assert all(any(map(parents[p].is_isomorphic, restrictions)) for p in ids)


def test_a_start_without_its_dual_stays_so(search, command, paper_run, tmp_path):
    command("convert", paper_run / "n10.h5", tmp_path / "one.txt", "--row", 1)
    run = search(f"n_max: 11\nkeep: 1\nstart: {tmp_path / 'one.txt'}")
    assert (sizes(run, 10), sizes(run, 11)) == ([1104], [2452])


def test_never_middle_starts_need_rules_that_allow_them(command, tmp_path):
    command("construct", "fishburn", "--n", 3, "-o", tmp_path / "f.txt")
    command("construct", "s2", tmp_path / "f.txt", tmp_path / "f.txt", "-o", tmp_path / "s2.txt")
    settings = f"n_max: 7\nkeep: 2\nstart: {tmp_path / 's2.txt'}"
    assert "`rules` is all" in command("extend", write_config(tmp_path / "a", settings)).out
    refused = command("extend", write_config(tmp_path / "b", settings + "\nrules: peak-pit"))
    assert refused.status == 2 and "`rules` does not allow" in refused.err


def test_an_empty_list_says_so_and_keeps_the_rest(command, tmp_path):
    outcome = command("extend", write_config(tmp_path / "run", "n_max: 9\nbeta: {7: 101}"))
    assert outcome.status == 1
    assert "n = 7 is empty" in outcome.err
    assert sorted(path.stem for path in (tmp_path / "run").glob("*.h5")) == ["n03", "n04", "n05", "n06"]
    assert command("extend", write_config(tmp_path / "run", "n_max: 7\nbeta: {7: 98}")).status == 0
    assert sizes(tmp_path / "run", 7) == [100, 100, 98, 98, 98, 98]


def test_progress_is_a_bar_only_on_request(command, tmp_path):
    plain = command("extend", write_config(tmp_path / "a", "n_max: 8"))
    assert "n=8  best=224  ties=1  kept=247  merges=" in plain.out
    assert plain.err == ""
    assert (
        "n=8: merge" in command("extend", write_config(tmp_path / "b", "n_max: 8"), "--progress", "bar").err
    )


def test_steps_give_their_memory_back(paper_run):
    def resident():
        return int(Path("/proc/self/statm").read_text().split()[1]) * 4096

    method = Method(pivot=True)
    parents = level_files.read(team.Team(), paper_run / "n20.h5", labeller(method, 20)).local[:1]
    marks = []
    for _ in range(4):
        for _ in range(300):
            footprint.extend_alone(method, 20, parents, Quota(1))
        marks.append(resident())
    # A leak shows in every round, and the allocator's own growth only now and then.
    assert min(marks[2] - marks[1], marks[3] - marks[2]) < 1 << 20
