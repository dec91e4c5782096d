"""Sweeps, excursions, and continuing a run."""

import re
import shutil

import h5py
import pytest
from helpers import BUSY, datasets, sizes, write_config

import cdmpi
from cdmpi.engine.ranks.team import Team
from cdmpi.engine.runs import level_files
from cdmpi.search import excursions, plan
from cdmpi.search.filters import labeller
from cdmpi.search.method import Method

LISTS = ("rules", "size")
SMALL = "n_max: 18\nkeep: 40\nsweep_range: [11, 18]\n"


def merges(log):
    return sum(map(int, re.findall(r"merges=(\d+)", log)))


def test_sweeps_improve_and_converge(search, command, tmp_path):
    plain = search(SMALL, "plain")
    outcome = command("extend", write_config(tmp_path / "run", SMALL + "sweeps: 50"))
    assert "changed nothing" in outcome.out
    gains = [sizes(tmp_path / "run", n)[0] - sizes(plain, n)[0] for n in range(11, 19)]
    assert min(gains) >= 0 < max(gains)
    assert command("verify", tmp_path / "run").status == 0


def test_skipping_old_merges_loses_nothing(command, tmp_path, monkeypatch):
    thrifty = command("extend", write_config(tmp_path / "a", SMALL + "sweeps: 3"))
    monkeypatch.setattr(plan.State, "note_done", lambda *_: None)
    lavish = command("extend", write_config(tmp_path / "b", SMALL + "sweeps: 3"))
    assert datasets(tmp_path / "a", LISTS) == datasets(tmp_path / "b", LISTS)
    assert merges(thrifty.out) < merges(lavish.out)


def test_restrictions_name_their_parents(search):
    run = search(SMALL + "sweeps: 1")
    with h5py.File(run / "n14.h5") as low, h5py.File(run / "n15.h5") as high:
        parents = dict(zip(high["id"][:], cdmpi.load(run / "n15.h5"), strict=True))
        rows = zip(
            cdmpi.load(run / "n14.h5"),
            *(low[f"origin/{k}"] for k in ("how", "parents", "deleted")),
            strict=True,
        )
        pairs = [(d, parents[p[0]], x[0]) for d, how, p, x in rows if how == 2 and p[0] in parents]
    assert pairs
    assert all(parent.restrict(set(range(1, 16)) - {x}).is_isomorphic(d) for d, parent, x in pairs)


def test_a_larger_n_max_or_more_sweeps_continue_a_run(search):
    search("n_max: 12\nkeep: 40")
    stamp = (search("n_max: 12\nkeep: 40") / "n12.h5").stat().st_mtime_ns
    assert (search(SMALL) / "n12.h5").stat().st_mtime_ns == stamp
    search(SMALL + "sweeps: 1")
    assert datasets(search(SMALL + "sweeps: 2")) == datasets(search(SMALL + "sweeps: 2", "whole"))


def test_wider_lists_continue_a_run(search):
    search("n_max: 12\nkeep: {4: 60, 9: 1}")
    assert datasets(search("n_max: 13\nkeep: 60"), LISTS) == datasets(
        search("n_max: 13\nkeep: 60", "w"), LISTS
    )


def test_continuing_after_sweeps_loses_nothing(search, busy_run, tmp_path):
    shutil.copytree(busy_run, tmp_path / "run")
    run = search(BUSY.replace("keep: 120", "keep: 150").replace("n_max: 17", "n_max: 18"))
    for n in range(7, 18):
        assert len(sizes(run, n)) >= 150
        assert all(new >= old for new, old in zip(sizes(run, n)[:120], sizes(busy_run, n), strict=False))


@pytest.mark.slow
def test_excursions_add_domains_and_follow_the_seed(search, command):
    settings = "n_max: 18\nkeep: 6\nsweeps: 1\nsweep_range: [9, 18]\n"
    plain = search(settings, "plain")
    settings += "excursions: {count: 4, reach: 6, keep: 30}\n"
    runs = [search(f"{settings}seed: {seed}", f"run{index}") for index, seed in enumerate((1, 1, 2))]
    assert datasets(runs[0]) == datasets(runs[1]) != datasets(runs[2])
    assert sum(sizes(runs[0], n)[0] for n in range(9, 19)) > sum(sizes(plain, n)[0] for n in range(9, 19))
    assert command("verify", runs[0]).status == 0


def test_no_domain_starts_two_excursions(busy_run):
    team, method = Team(), Method(pivot=True)
    lists = {n: level_files.read(team, busy_run / f"n{n:02d}.h5", labeller(method, n)) for n in (4, 5)}
    first, last = excursions.draw(team, lists, 100, 0, [])
    second, _ = excursions.draw(team, lists, 1000, 0, [[2, last]])
    assert len(first) == 100
    expected = [[n, row] for n, level in lists.items() for row in range(level.count)]
    assert sorted(first.tolist() + second.tolist()) == expected
