"""The second program checks searches that maximise, that narrow their rules, or that trust a declaration."""

import json
import re
import shlex
import subprocess
import sys
import tarfile
from dataclasses import replace

import pytest
from helpers import datasets, unpack

from cdmpi.enumeration.best import guesses
from cdmpi.questions.keys import OF_A_DOMAIN
from cdmpi.recheck import sample, whole
from cdmpi.recheck.stored import StoredSearch
from cdmpi.second import claim as claims
from cdmpi.second.bounds import plan_for
from cdmpi.second.workplace import Failure

DECLARED = """\
import cdmpi

@cdmpi.inherited
def lasts(domain):
    return len({order[-1] for order in domain}) - domain.n
"""


@pytest.fixture
def check(command, workplace, tmp_path, monkeypatch):
    """Checks a run in all three ways, and runs the command in its bundle. Returns the bundle's README."""

    def in_all_ways(run, *define):
        for more in ([], ["--minutes", 0.01, "--seed", 1]):
            outcome = command("recheck", run, "--work", workplace.path, *define, *more)
            assert outcome.status == 0, outcome.err
        assert command("bundle", run, "-o", tmp_path / "paper.tar.gz", *define).status == 0
        with tarfile.open(tmp_path / "paper.tar.gz") as archive:
            unpack(archive, tmp_path)
        monkeypatch.chdir(tmp_path / "paper")
        words = [sys.executable, "-ESB", "-m", "second", "check", "--work", workplace.path]
        done = subprocess.run(words, capture_output=True, text=True)
        assert done.returncode == (3 if define else 0), done.stderr
        readme = (tmp_path / "paper/README.md").read_text()
        assert command(*shlex.split(re.search("(?m)^    cdmpi (.*)", readme)[1])).status == 0
        last = max(name for name, _ in datasets(run))
        assert datasets(tmp_path / "paper/run")[last, "rules"] == datasets(run)[last, "rules"]
        return readme

    return in_all_ways


def test_both_programs_know_the_same_implications():
    assert {name: set(key.implies) for name, key in OF_A_DOMAIN.items() if key.implies} == claims.IMPLIED


@pytest.mark.one_in(2)
@pytest.mark.parametrize(
    "flags",
    [
        "--n 5 --class maximal --rules 1N3,3N1,2N3 --where coherent=true",
        "--n 6 --class maximal --where symmetric=true --store-to 4",
    ],
)
def test_a_narrowed_search(searched, check, flags):
    assert "Narrowed rules" in check(searched(flags))


def test_the_second_program_drops_what_is_not_maximal_in_the_class(searched, workplace, monkeypatch):
    monkeypatch.setattr(OF_A_DOMAIN["condorcet"], "implies", ("1N3", "1N2"))
    search = StoredSearch.open(searched("--n 5 --class maximal --where condorcet=true"))
    with pytest.raises(Failure, match="no clause implies the rules 1N2, 1N3"):
        plan_for(search.claim)
    monkeypatch.setitem(claims.IMPLIED, "condorcet", search.claim.rules)
    assert "the same 31 classes" in list(whole.repeat(workplace, search, lambda _line: True))[-1]


@pytest.mark.one_in(3)
@pytest.mark.parametrize(
    ("flags", "guess"),
    [
        ("--n 6 --class peak-pit --maximise size --min-size 30", 41),
        ("--n 6 --class peak-pit --maximise size --bound cliques", 41),
        ("--n 6 --class peak-pit --maximise abundance_5 --abundant 5,12 --maximum-width", 15),
    ],
)
def test_a_level_that_was_cut_to_the_best(searched, check, monkeypatch, flags, guess):
    monkeypatch.setattr(guesses, "inductive", lambda _request: guess)
    run = searched(flags)
    assert json.loads((run / "state.json").read_text())["identity"]["threshold"] == guess
    assert "none does better" in check(run)


@pytest.mark.parametrize(("key", "value"), [("size", 42), ("abundance_5", 18)])
def test_a_maximum_that_some_domain_beats_is_caught(searched, workplace, key, value):
    search = StoredSearch.open(searched(f"--n 6 --class peak-pit --where {key}>={value}"))
    false = replace(search, claim=replace(search.claim, maximum=(key, value)))
    with pytest.raises(Failure, match="wrongly holds"):
        list(whole.repeat(workplace, false, lambda _line: True))
    with pytest.raises(Failure, match="wrongly holds"):
        sample.take(workplace, false, lambda _line: True, 1, 0, (0, 1))


@pytest.mark.one_in(2)
@pytest.mark.parametrize("more", ["--where lasts>-0.5 --store-to 4", "--where lasts>=-2,minimally_rich=true"])
def test_a_declared_function(searched, check, tmp_path, more):
    (own := tmp_path / "own.py").write_text(DECLARED)
    run = searched(f"--n 6 --class peak-pit --define {own} {more}")
    assert "The author's declaration" in check(run, "--define", own)
