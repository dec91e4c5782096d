"""Today's datasets are those of release 7de9aa7, and its stopped runs go on to the same ones."""

import tarfile
from pathlib import Path

import h5py
import pytest
from helpers import DATA, RELEASED, arguments_for, datasets, digests, unpack, write_config

import cdmpi

STOPPED = "n_max: 10\nkeep: 6\nstart: start.txt\nsweeps: 1\nexcursions: {count: 4, reach: 2, keep: 20}"


@pytest.mark.parametrize(
    "name",
    [pytest.param(name, marks=[pytest.mark.slow] * ("slow" in case)) for name, case in RELEASED.items()],
)
def test_the_datasets_are_the_released_ones(command, tmp_path, name):
    assert command(*arguments_for(name, tmp_path / "run")).status == 0
    assert digests(tmp_path / "run") == RELEASED[name]["digests"]


@pytest.fixture
def stopped(tmp_path, monkeypatch):
    with tarfile.open(DATA / "format-1/stopped.tar.xz") as archive:
        unpack(archive, tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize("inside", ["scan", "merge", "restrict", "excursions", "half-written"])
def test_a_released_search_resumes_from_its_checkpoint(command, stopped, inside):
    outcome = command("extend", write_config(stopped / inside, STOPPED))
    assert "resuming from the checkpoint" in outcome.out and "warning" not in outcome.out
    assert datasets(stopped / inside) == datasets(stopped / "whole")


@pytest.mark.parametrize(("folder", "name"), [("maximal", "maximal-5"), ("tilings", "tilings-7")])
def test_a_released_enumeration_resumes_from_its_checkpoint(command, stopped, folder, name):
    outcome = command("enumerate", *RELEASED[name]["flags"].split(), "--output", stopped / folder)
    assert "resuming from the checkpoint" in outcome.out
    assert digests(stopped / folder) == RELEASED[name]["digests"]
    if folder == "tilings":
        with h5py.File(stopped / "tilings/n07.h5") as file:
            assert file.attrs["tilings"] == 24698


@pytest.mark.parametrize("name", ["coherent", "maximal-5"])
@pytest.mark.parametrize("version", [2, 3, 4])
def test_later_checkpoints_resume(command, tmp_path, name, version):
    """Beside version 2 lie result files of format 1, and beside the later ones those of format 2."""
    with tarfile.open(DATA / f"format-{version}/stopped.tar.xz") as archive:
        unpack(archive, tmp_path)
    assert "resuming from the checkpoint" in command(*arguments_for(name, tmp_path / name)).out
    assert digests(tmp_path / name) == RELEASED[name]["digests"]


@pytest.fixture
def with_functions(tmp_path, monkeypatch):
    """Two folders of release 0.5, and mine.py with their functions `richness` and `top_pairs`."""
    with tarfile.open(DATA / "format-4/functions.tar.xz") as archive:
        unpack(archive, tmp_path)
    monkeypatch.chdir(tmp_path)
    (mine := tmp_path / "mine.py").write_text(mine.read_text().replace("def richness", "def own_richness"))
    return "enumerate", "--n", 5, "--class", "peak-pit", "--define", mine


def test_a_function_whose_name_has_become_a_key_is_not_taken_for_that_key(command, with_functions):
    before = cdmpi.load("named/n05.h5")
    assert any(cdmpi.analyse(domain, keys=["richness"])["richness"] < 4 for domain in before)
    asked = "named/n05.h5", "--where", "richness>=2"
    assert "only the domains with own_richness>=4" in command("analyse", *asked, "--count").err
    assert command("convert", asked[0], "some.txt", *asked[1:]).status == 0
    assert "where own_richness>=4" in Path("some.txt").read_text()
    assert "own_richness>=4. Give its function" in command("recheck", "named").err
    assert command(*with_functions, "--where", "richness>=4", "--output", "named").status == 2
    assert command(*with_functions, "--where", "own_richness>=4", "--output", "named").status == 0
    assert cdmpi.load("named/n05.h5") == before and command("verify", "named").status == 0


def test_a_join_stays_until_its_parts_have_run_with_todays_fingerprints(command, with_functions):
    search = *with_functions, "--where", "top_pairs>=7", "--split", 4, "--output", "joined"
    before = cdmpi.load("joined/n05.h5")
    refusal = command(*search)
    assert refusal.status == 2 and "--part 1/2 again" in refusal.err
    assert cdmpi.load("joined/n05.h5") == before
    for flags in ["--part", "1/2"], ["--part", "2/2"], []:
        assert command(*search, *flags).status == 0
    assert cdmpi.load("joined/n05.h5") == before and command("verify", "joined").status == 0
