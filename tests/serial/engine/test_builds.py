"""Each level says which builds made it, however the work was shared between them."""

import json
import shutil
import subprocess

import pytest
from helpers import DATA, stop_after, write_config

import cdmpi
from cdmpi._kernels.complete.insertions import vector_paths
from cdmpi._version import commit_of
from cdmpi.engine.ranks import installs
from cdmpi.engine.runs import builds

SIX = "enumerate", "--n", 6, "--class", "peak-pit", "--output"


@pytest.fixture
def by(command, monkeypatch):
    """Run a command as the build with some digest."""

    def run(digest, *arguments):
        monkeypatch.setattr(builds, "installed", lambda: builds.Build("9", None, digest, "cc"))
        return command(*arguments).status

    return run


def makers(command, path):
    """The digests of a run's builds, and those of each level."""
    facts = json.loads(command("inspect", path, "--json").out)
    whole, *each = (
        "".join(one["digest"] or "?" for one in own["builds"]) for own in (facts, *facts["levels"])
    )
    return whole, dict(zip((level["n"] for level in facts["levels"]), each, strict=True))


@pytest.mark.parametrize("bits", ["0", "256"])
def test_a_level_records_this_build(command, tmp_path, monkeypatch, bits):
    monkeypatch.setenv("CDMPI_VECTOR_BITS", bits)
    run = cdmpi.run_enumeration(4, output=tmp_path / "run").folder
    [build] = json.loads(command("inspect", run / "n04.h5", "--json").out)["builds"]
    assert build["version"] == cdmpi.__version__ and build["digest"] == installs.digest(installs.PACKAGE)
    assert build["vector_path"] == ("AVX2" if int(bits) and 256 in vector_paths() else "plain")
    assert f"digest {build['digest']}; compiler {build['compiler']};" in command("inspect", run).out


def test_a_level_that_was_resumed_names_every_build_and_the_next_only_its_own(
    command, by, tmp_path, monkeypatch
):
    config = write_config(run := tmp_path / "run", "n_max: 6\nkeep: 30")
    monkeypatch.setattr("cdmpi.engine.jobs.rounds.Job.most_unit", lambda *_: 1)
    with monkeypatch.context() as patch:
        patch.setattr("cdmpi.engine.runs.run.Run.stop_if_asked", lambda _: None)  # so it stops inside a step
        for digest in "ab":
            stop_after(patch, 0)
            assert by(digest, "extend", config) == 75
    assert (run / "checkpoint.hdf").exists() and makers(command, run)[0] == "ab"
    assert by("c", "extend", config) == 0
    whole, levels = makers(command, run)
    resumed = [own for own in levels.values() if len(own) > 1]
    assert whole == "abc" and resumed in (["abc"], ["ab", "bc"]) and (levels[3], levels[6]) == ("a", "c")
    assert "digest c; compiler cc; vector path plain (n=" in command("inspect", run).out


def test_a_depth_first_search_names_the_builds_of_its_checkpoint(command, by, tmp_path, monkeypatch):
    search = *SIX, tmp_path, "--store-to", 4
    with monkeypatch.context() as patch:
        patch.setattr(
            "cdmpi.engine.runs.run.Run.reason_to_stop", lambda _: (tmp_path / "n04.h5").exists() and "asked"
        )
        patch.setattr("cdmpi.engine.runs.run.Run.stop_if_asked", lambda _: None)
        assert by("a", *search) == 75 and (tmp_path / "checkpoint.hdf").exists()
    assert by("b", *search) == 0 and makers(command, tmp_path) == ("ab", {3: "a", 4: "a", 6: "ab"})


def test_a_level_that_is_widened_keeps_its_first_build(command, by, tmp_path):
    assert by("a", "extend", write_config(run := tmp_path / "run", "n_max: 6\nkeep: {3: all, 6: 3}")) == 0
    assert by("b", "extend", write_config(run, "n_max: 7\nkeep: {3: all, 6: 30}")) == 0
    assert makers(command, run) == ("ab", {3: "a", 4: "a", 5: "a", 6: "ab", 7: "b"})


def test_a_join_names_the_builds_of_its_parts(command, by, tmp_path):
    search = *SIX, tmp_path, "--split", 4
    assert by("a", *search, "--shared-only") == by("b", *search, "--part", "1/2") == 0
    assert makers(command, tmp_path)[0] == "ab"
    assert by("c", *search, "--part", "2/2") == by("d", *search) == 0
    assert makers(command, tmp_path) == ("abcd", {3: "a", 4: "a", 6: "bcd"})


def test_a_file_of_an_earlier_release_gives_its_version(command):
    said = command("inspect", DATA / "format-1/complete").out
    assert "made by version 0.1.0; a release that did not record its build\n" in said


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_the_commit_says_if_the_code_was_changed(tmp_path):
    def git(*words):
        name = "-c", "user.name=cdmpi", "-c", "user.email=cdmpi@example.org"
        return subprocess.check_output(["git", *name, *words], cwd=tmp_path, text=True).strip()

    (tmp_path / "cdmpi").mkdir()
    (code := tmp_path / "cdmpi/code.py").write_text("1")
    for words in (["init", "--quiet"], ["add", "."], ["commit", "--message=First"]):
        git(*words)
    (tmp_path / "notes.txt").write_text("no code")
    assert commit_of(tmp_path) == git("rev-parse", "HEAD") and commit_of(tmp_path / "cdmpi") is None
    code.write_text("2")
    assert commit_of(tmp_path) == git("rev-parse", "HEAD") + "+changes"
