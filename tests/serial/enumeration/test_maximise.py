"""`--maximise` lists just the best domains, whatever its guesses and estimates say."""

import json

import pytest
from helpers import datasets, stop_after

import cdmpi
from cdmpi.enumeration.best import guesses, thresholds

SIX = "enumerate", "--n", 6, "--class", "peak-pit"


def best_of(level, key):
    table = level.table(f"id,{key}")
    return table["id"][table[key] == table[key].max()].tolist() if len(level) else []


def ids(level):
    return level.table("id")["id"].tolist()


def threshold_of(folder):
    return json.loads((folder / "state.json").read_text())["identity"]["threshold"]


@pytest.fixture
def guess(monkeypatch):
    """Replace the inductive search's guess."""
    return lambda value: monkeypatch.setattr(guesses, "inductive", lambda _request: value)


@pytest.fixture
def many_rounds(monkeypatch):
    monkeypatch.setattr(thresholds, "FIRST_WORK", 50)


@pytest.mark.one_in(3)
@pytest.mark.parametrize("key", ["size", "abundance_2", "abundance_3", "abundance_4", "abundance_5"])
@pytest.mark.parametrize(
    "where", [None, "fixing=true", "size<=12,first=3", "symmetric=true", "abundance_4>=5"]
)
def test_the_last_level_holds_just_the_best(maximal_run, key, where):
    whole = maximal_run.levels[5].select(where) if where else maximal_run.levels[5]
    assert ids(cdmpi.run_enumeration(5, where=where, maximise=key).levels[5]) == best_of(whole, key) != []


@pytest.mark.one_in(3)
@pytest.mark.parametrize("value", [0, 3, 19, 20, 23])
@pytest.mark.parametrize("key", ["size", "abundance_5"])
def test_no_guess_can_change_the_answer(maximal_run, guess, many_rounds, value, key):
    guess(value)
    assert ids(cdmpi.run_enumeration(5, maximise=key).levels[5]) == best_of(maximal_run.levels[5], key)


@pytest.mark.one_in(2)
@pytest.mark.parametrize(
    "asked",
    [{"kind": "max-width"}, {"rules": "1N3,3N1"}, {"kind": "peak-pit", "bound": "cliques"}, {"store_to": 4}],
)
@pytest.mark.parametrize("value", [38, 50])
def test_each_kind_of_search(command, guess, asked, value):
    guess(value)
    expected = best_of(cdmpi.run_enumeration(6, min_size=38, **asked).levels[6], "size")
    run = cdmpi.run_enumeration(6, min_size=30, maximise="size", **asked)
    assert ids(run.levels[6]) == expected and command("inspect", run.folder).status == 0


def test_a_dive_saves_a_round_from_a_poor_guess(guess, many_rounds, tmp_path):
    guess(20)
    cdmpi.run_enumeration(6, "peak-pit", maximise="size", output=tmp_path)
    assert threshold_of(tmp_path) == 45


def test_the_folder_is_that_of_the_search_that_knows_the_answer(command, many_rounds, tmp_path):
    assert "none has size>=" in command(*SIX, "--maximise", "Size", "--output", tmp_path / "a").out
    command(*SIX, "--min-size", 45, "--output", tmp_path / "b")
    assert datasets(tmp_path / "a") == datasets(tmp_path / "b")
    assert "none does better, so the maximum of size is 45" in command("inspect", tmp_path / "a").out
    assert command("report", tmp_path / "a", "--output", tmp_path / "a.html").status == 0
    assert "maximum of size is 45" in (tmp_path / "a.html").read_text()
    assert command("fold", "--exact", tmp_path / "a", "--into", tmp_path / "records").status == 0


@pytest.mark.parametrize(("key", "low", "best"), [("size", 40, 45), ("abundance_5", 15, 19)])
def test_a_level_that_was_cut_answers_only_for_the_best(command, guess, tmp_path, key, low, best):
    guess(low)
    command(*SIX, "--maximise", key, "--output", tmp_path / "a")
    assert threshold_of(tmp_path / "a") == low
    assert f"the maximum of {key} is {best}" in command("inspect", tmp_path / "a").out
    assert "cannot answer" in command("analyse", tmp_path / "a/n06.h5", "--where", f"{key}={best - 1}").err
    assert command("fold", "--exact", tmp_path / "a", "--into", tmp_path / "records").status == 2


def test_where_there_is_none_no_maximum_is_claimed(command, many_rounds, tmp_path):
    assert command(*SIX, "--maximise", "size", "--min-size", 46, "--output", tmp_path).status == 0
    said = command("inspect", tmp_path).out
    assert "at least 46 orders" in said and "finished" in said and "does better" not in said


def test_it_resumes_after_every_stop(command, monkeypatch, many_rounds, tmp_path):
    flags = *SIX, "--maximise", "size", "--where", "self_dual=false", "--output"
    command(*flags, tmp_path / "whole")
    reached = set()
    for _ in range(60):
        stop_after(monkeypatch, 2)
        outcome = command(*flags, tmp_path / "stopped")
        reached.add(threshold_of(tmp_path / "stopped"))
        assert cdmpi.open_run(tmp_path / "stopped").finished == (outcome.status == 0)
        if outcome.status != 75:
            break
    assert len(reached) > 1 and datasets(tmp_path / "stopped") == datasets(tmp_path / "whole")
    assert "is finished" in command(*flags, tmp_path / "stopped").out


def test_a_folder_of_another_search_is_refused(command, tmp_path):
    command(*SIX, "--min-size", 45, "--output", tmp_path / "plain")
    command(*SIX, "--maximise", "size", "--output", tmp_path / "best")
    before = datasets(tmp_path / "plain"), datasets(tmp_path / "best")
    for name, *flags in [
        ("plain", "--maximise", "size", "--min-size", 45),
        ("best", "--min-size", 45),
        ("best", "--maximise", "size", "--min-size", 46),
        ("best", "--maximise", "abundance_4"),
    ]:
        assert "another config" in command(*SIX, *flags, "--output", tmp_path / name).err
    assert before == (datasets(tmp_path / "plain"), datasets(tmp_path / "best"))


def test_a_dry_run_writes_nothing_and_submits_the_same_search(command, tmp_path):
    said = command(*SIX, "--maximise", "abundance_4", "--dry-run", "--output", tmp_path / "a").out
    assert "finds abundance_4>=" in said and "--maximise abundance_4" in said.splitlines()[-1]
    assert not (tmp_path / "a").exists()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["core"], "but not 'core'"),
        (["abundance_7"], "ends at n = 6"),
        (["size", "--split", 4], "no --split"),
    ],
)
def test_refusals(command, tmp_path, flags, cause):
    outcome = command(*SIX, "--maximise", *flags, "--output", tmp_path / "a")
    assert outcome.status == 2 and cause in outcome.err and not (tmp_path / "a").exists()


@pytest.mark.slow
def test_the_most_abundant_domains_on_seven_alternatives():
    """The counts are from the data of Karpov, Markström, Riis and Zhou, arXiv:2401.11912."""
    best = cdmpi.run_enumeration(7, maximise="abundance_6").levels[7].table("abundance_6")["abundance_6"]
    assert best.tolist() == [42] * 60
    near = cdmpi.run_enumeration(7, abundant=(6, 39)).levels[7].table("abundance_6")["abundance_6"].tolist()
    assert [near.count(value) for value in range(39, 43)] == [1202, 134, 154, 60]
