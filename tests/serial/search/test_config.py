"""Configs as people write them, good and bad."""

import json
from fractions import Fraction

import pytest
from helpers import ROOT, datasets, write_config

from cdmpi.engine.lists.quota import Quota
from cdmpi.engine.ranks import memory
from cdmpi.search import config


def load(tmp_path, data):
    (tmp_path / "c.yaml").write_bytes(data if isinstance(data, bytes) else data.encode())
    return config.load(tmp_path / "c.yaml")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("kep: 3", "did you mean `keep`"),
        ("n_max: 9", "repeated"),
        ("keep: many", "whole number"),
        ("keep: 0", "at least 1"),
        ("keep: 1.000", "whole number"),
        ("keep: yes", "whole number"),
        ("keep:", "not nothing"),
        ("keep: {4: 1, 04: 2}", "twice"),
        ("keep: {4:200}", "space after the colon"),
        ("keep: {200: 4}", "limit of 128"),
        ("keep: [1, 2", "not valid YAML"),
        ("keep:\t3", "no tabs"),
        ("keep: \xa03", "for a space or a quote"),
        ("rules: \u201call\u201d", "for a space or a quote"),
        ("keep: &a [*a]", ""),
        ("beta: 120%", "98%"),
        ("rules: [1N3, 4N1]", "never condition"),
        ("overlaps: both", "canonical or labelled"),
        ("pairs: [[2, 2]]", "different"),
        ("pairs: [[2, 20]]", "above n_max"),
        ("abundant: [4, 25]", "limit of 24"),
        ("sweeps: -1", "from 0"),
        ("sweep_range: [8, 5]", "lower n"),
        ("excursions: 5", "`sweeps` must be"),
        ("wall_time: 12:00", "with its unit"),
        ("start: [missing.h5]", "does not exist"),
    ],
)
def test_a_bad_setting_is_refused_with_its_line(command, tmp_path, line, cause):
    outcome = command("extend", write_config(tmp_path / "run", f"n_max: 8\n{line}"))
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert "run.yaml" in outcome.err and cause in outcome.err
    assert not cause or "line 3" in outcome.err or "lines 3" in outcome.err
    assert not (tmp_path / "run").exists()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("output: x", "`n_max` is missing"),
        ("output: x\nn_max: 129", "limit of 128"),
        ("- a", "key: value"),
        ("output: /dev/null/x\nn_max: 5", "cannot be the output folder"),
        ("output: /proc/cdmpi\nn_max: 5", "cannot be the output folder"),
    ],
)
def test_a_bad_file_is_refused(command, tmp_path, text, cause):
    (tmp_path / "c.yaml").write_text(text)
    outcome = command("extend", tmp_path / "c.yaml")
    assert outcome.status == 2 and cause in outcome.err


def test_a_damaged_start_is_refused_before_any_work(command, paper_run, tmp_path):
    (tmp_path / "cut.h5").write_bytes((paper_run / "n08.h5").read_bytes()[:3000])
    outcome = command("extend", write_config(tmp_path / "run", f"n_max: 9\nstart: {tmp_path / 'cut.h5'}"))
    assert outcome.status == 2 and "cut.h5: damaged" in outcome.err
    assert not (tmp_path / "run").exists()


@pytest.mark.parametrize("change", ["rules: all", "keep: 5", "beta: {6: 44}", "overlaps: labelled"])
def test_another_configs_results_are_left_alone(search, command, change):
    run = search("n_max: 7")
    before = datasets(run)
    outcome = command("extend", write_config(run, f"n_max: 8\n{change}"))
    assert outcome.status == 2 and "another config" in outcome.err
    assert datasets(run) == before


def test_yaml_does_not_choose_the_types(tmp_path):
    found = load(tmp_path, "output: no\nn_max: 010\nkeep: 1e5\nbeta: {9: 98.5%}\nwall_time: 12:00:00")
    assert (found.output.name, found.n_max, found.wall_time) == ("no", 10, 43200)
    assert found.quota(9) == Quota(100_000, share=Fraction(197, 200))


CLEAN = "output: out\nn_max: 9\nkeep:\n  4: 200\n  9: 1\nrules: [1N3, 3N1]  # café\n"


@pytest.mark.parametrize(
    "data",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("1N3", "1n3").replace("n_max: ", "N_MAX: "),
    ],
)
def test_a_config_as_people_save_it(tmp_path, data):
    assert load(tmp_path, data) == load(tmp_path, CLEAN)


def test_the_reference_shows_the_defaults():
    reference = config.load(ROOT / "configs/reference.yaml")
    assert reference == config.Config(reference.output, reference.n_max)
    assert all(f"{key}:" in (ROOT / "configs/reference.yaml").read_text() for key in config._SETTINGS)


@pytest.mark.parametrize("path", sorted((ROOT / "configs").glob("*.yaml")), ids=lambda path: path.stem)
def test_shipped_configs_load_and_their_stored_form_reads_back(path, tmp_path, monkeypatch):
    monkeypatch.setattr(config.os.path, "exists", lambda _: True)  # some start from another's results
    shipped = config.load(path)
    assert load(tmp_path, json.dumps(shipped.resolved())) == shipped


def test_a_dry_run_estimates_and_writes_nothing(search, command, tmp_path):
    outcome = command("extend", write_config(tmp_path / "new", "n_max: 30"), "--dry-run")
    assert outcome.status == 0 and "whole ascent to n=30" in outcome.out
    assert not (tmp_path / "new").exists()
    run = search("n_max: 9")
    before = datasets(run)
    outcome = command("extend", write_config(run, "n_max: 12"), "--dry-run")
    assert all(word in outcome.out for word in ("next level: n=10", "ranks", "core-hours", "memory"))
    assert datasets(run) == before


def test_a_level_that_will_not_fit_is_refused_before_it_starts(command, tmp_path, monkeypatch):
    monkeypatch.setattr(memory, "available", lambda _: memory.per_rank(20 << 20, 1))
    config = write_config(tmp_path / "run", "n_max: 7\nkeep: all")
    outcome = command("extend", config)
    assert outcome.status == 2 and "n = 7 would have about" in outcome.err and "--force" in outcome.err
    assert sorted(path.stem for path in (tmp_path / "run").glob("*.h5"))[-1] == "n06"
    assert command("extend", write_config(tmp_path / "run", "n_max: 7\nkeep: all\nbeta: {7: 90}")).status == 0

    monkeypatch.setattr(memory, "available", lambda _: 1)
    config = write_config(tmp_path / "small", "n_max: 5")
    assert [command("extend", config, *flags).status for flags in ((), ("--force",))] == [2, 0]


def test_the_length_of_an_uncut_list_is_estimated(search, command, monkeypatch):
    monkeypatch.setattr("cdmpi.search.footprint.SAMPLE_PARENTS", 256)  # this ends the sample, not the clock
    monkeypatch.setattr("cdmpi.search.footprint.SAMPLE_SECONDS", 3600)
    outcome = command(
        "extend", write_config(search("n_max: 5\nkeep: all"), "n_max: 6\nkeep: all"), "--dry-run"
    )
    assert 9864 / 2 < float(outcome.out.split("domains     ")[1].split()[0]) < 9864 * 2
