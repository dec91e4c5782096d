"""Checkpoints in journals: what a save costs, what damage costs, and when saves are made."""

import errno
import os
import random
import shutil

import h5py
import numpy as np
import pytest
from helpers import datasets, stop_after, write_config

from cdmpi.engine.jobs.rounds import Job
from cdmpi.engine.runs import disk, saving, timing
from cdmpi.engine.runs.timing import Timing
from cdmpi.storage import checkpoint, journals, patience, result_chunks

SIX = ("enumerate", "--n", 6, "--class", "peak-pit", "--output")


def journals_of(run):
    return sorted(run.glob("checkpoint.parts/*"))


def nodes(run):
    with h5py.File(run / "n06.h5") as file:
        return file.attrs["nodes"]


def left_to_do(run):
    manifest = checkpoint.read(run / "checkpoint.hdf")
    return sum(min(stop, manifest.lengths[0]) - start for start, stop in manifest.todo[0])


@pytest.fixture(scope="module")
def six(command, tmp_path_factory):
    command(*SIX, folder := tmp_path_factory.mktemp("six"))
    return folder


@pytest.fixture
def stops(command, tmp_path, monkeypatch):
    """Takes a search of 98 bases a few further each time, until it has stopped so often in its last level."""
    monkeypatch.setattr(Job, "most_unit", lambda *_: 2)

    def advance(count):
        while count:
            stop_after(monkeypatch, 3)
            assert command(*SIX, tmp_path / "run").status == 75
            count -= (tmp_path / "run/n05.h5").exists() and bool(journals_of(tmp_path / "run"))
        stop_after(monkeypatch, 10**9)
        return tmp_path / "run"

    return advance


def test_a_save_appends_what_is_new_and_each_find_is_saved_once(stops):
    [journal] = journals_of(run := stops(2))
    before = journal.read_bytes()
    stops(3)
    assert len(journal.read_bytes()) > len(before) and journal.read_bytes().startswith(before)
    [saved] = checkpoint.read(run / "checkpoint.hdf").journals.values()
    lines = np.concatenate([lines for _, lines in journals.read(saved)])
    assert len(np.unique(lines, axis=0)) == len(lines) > journal.stat().st_size / lines.shape[1] * 0.9


def test_damage_costs_only_the_saves_from_there_on(command, stops, six, monkeypatch):
    [journal] = journals_of(run := stops(3))
    length, left = journal.stat().st_size, left_to_do(run)
    stops(3)
    os.truncate(journal, length + 30)
    assert f"{journal}: damaged" in command("inspect", run).out
    stop_after(monkeypatch, 0)
    outcome = command(*SIX, run)
    assert f"{journal}: damaged" in outcome.out and "cut off" in outcome.out
    assert left - 6 <= left_to_do(run) < left
    stop_after(monkeypatch, 10**9)
    assert "warning" not in command(*SIX, run).out
    assert datasets(run) == datasets(six) and nodes(run) == nodes(six) and not journals_of(run)


def test_a_missing_journal_is_named(command, stops, six):
    [journal] = journals_of(run := stops(3))
    journal.unlink()
    assert f"{journal}: damaged, or not a cdmpi file: it is missing" in command(*SIX, run).out
    assert datasets(run) == datasets(six) and nodes(run) == nodes(six)


def test_what_a_failed_save_left_is_written_over(command, stops, six):
    [journal] = journals_of(run := stops(2))
    with journal.open("ab") as stream:
        stream.write(os.urandom(100_000))
    stops(1)
    assert command("inspect", run).status == 0 and "warning" not in command(*SIX, run).out
    assert datasets(run) == datasets(six)


@pytest.mark.slow
def test_a_run_that_is_damaged_at_many_stops_ends_the_same(command, search, tmp_path, monkeypatch):
    settings = "n_max: 9\nkeep: 40\nsweeps: 1\nsweep_range: [7, 9]\nexcursions: {count: 6, reach: 2, keep: 4}"
    expected, config = datasets(search(settings, "whole")), write_config(tmp_path / "run", settings)
    monkeypatch.setattr(Job, "most_unit", lambda job, _: job.length // 6 + 1)
    rng, warned = random.Random(23), 0
    for _ in range(2000):
        stop_after(monkeypatch, 2)
        if (outcome := command("extend", config)).status != 75:
            break
        warned += "is done again" in outcome.out
        for journal in journals_of(tmp_path / "run") * (rng.random() < 0.3):
            os.truncate(journal, int(journal.stat().st_size * rng.random() ** 0.3))
    assert outcome.status == 0 and warned > 3
    assert datasets(tmp_path / "run") == expected


def test_a_save_that_fails_is_made_up_for_by_the_next(command, six, tmp_path, monkeypatch):
    fsync, rng = os.fsync, random.Random(5)

    def failing(descriptor):
        if "checkpoint" in os.readlink(f"/proc/self/fd/{descriptor}") and rng.random() < 0.3:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        fsync(descriptor)

    monkeypatch.setattr(os, "fsync", failing)
    monkeypatch.setattr(Job, "most_unit", lambda *_: 2)
    said = ""
    for _ in range(200):
        stop_after(monkeypatch, 6)
        outcome = command(*SIX, tmp_path / "run", "--checkpoint-every", "0.000001s")
        said += outcome.out
        if outcome.status == 0:
            break
    assert "Going on without this checkpoint" in said and "damaged" not in said
    assert datasets(tmp_path / "run") == datasets(six) and nodes(tmp_path / "run") == nodes(six)


def test_only_the_finds_of_units_that_have_ended_are_saved():
    numbers = np.array([0, 1, 2, 3, 4, 5, 6, 0, 1], np.uint32)  # on two ranks: 1, 3, 5 and 2, 4, 6
    assert saving._saveable(numbers, np.array([2, 1])).tolist() == [1, 2, 3, 8]


def test_the_processor_time_of_a_level_lasts_through_stops(command, stops):
    manifest = checkpoint.read((run := stops(5)) / "checkpoint.hdf")
    command(*SIX, run)
    with h5py.File(run / "n06.h5") as file:
        assert file.attrs["core_seconds"] > manifest.core_seconds > 0


def test_slow_saves_shorten_the_interval_and_lengthen_the_reserve():
    own = Timing(0, 600, 4 * 3600)
    assert (own.interval, own.reserve) == (timing.FIRST_INTERVAL, 300)
    own.note_save(60, 1)
    assert (own.interval, own.reserve) == (600, 303)
    own.note_save(600, 120)
    assert (own.interval, own.reserve) == (480, 660)
    own.note_save(400, 60)
    assert (own.interval, own.reserve) == (400, 660)


@pytest.mark.parametrize("search", ["extend", "enumerate"])
def test_a_search_that_the_disk_cannot_hold_is_refused(command, tmp_path, monkeypatch, search):
    monkeypatch.setattr(disk, "available", lambda _: 20_000)
    config = write_config(tmp_path / "run", "n_max: 8\nkeep: 2000")
    words = ("--n", 7, "--class", "peak-pit", "--min-size", 90, "--output", tmp_path / "run")
    outcome = command(search, *((config,) if search == "extend" else words))
    assert outcome.status == 2 and "of disk" in outcome.err and "19.53 KiB" in outcome.err
    assert command(search, *((config,) if search == "extend" else words), "--force").status == 0


@pytest.mark.parametrize("n", [3, 4, 7, 12, 30, 128])
@pytest.mark.parametrize("rows", [1, 1000, 65_537, 700_001, 10**9])
def test_every_chunk_fits_the_default_cache_of_hdf5_1_14(n, rows):
    for piece_lines in (1, min(rows, 999), min(rows, 640_000)):
        shape = result_chunks.Shape.of(n, rows, 3**n, piece_lines)
        assert shape.chunk_lines * n * (n - 1) * (n - 2) // 6 <= 1 << 20
        assert shape.column_lines * max(16, np.dtype(shape.size_type).itemsize) <= 1 << 20
        assert shape.piece_lines % shape.chunk_lines == 0 and shape.piece_lines >= piece_lines
        assert shape.pieces == 1 or shape.piece_lines % shape.column_lines == 0


def test_a_copy_of_a_stopped_run_resumes_elsewhere(command, stops, six, tmp_path):
    copy = shutil.copytree(stops(2), tmp_path / "copy")
    shutil.rmtree(tmp_path / "run")
    outcome = command(*SIX, copy)
    assert "resuming from the checkpoint" in outcome.out and "warning" not in outcome.out
    assert datasets(copy) == datasets(six)


def test_the_folder_of_the_journals_is_made_once_and_is_gone_at_the_end(command, tmp_path, monkeypatch):
    """A host that caches names would take a second folder of that name for the first."""
    made, mkdir = [], os.mkdir
    monkeypatch.setattr(os, "mkdir", lambda path, *more: (mkdir(path, *more), made.append(path.name)))
    assert command(*SIX, tmp_path / "run", "--checkpoint-every", "0.000001s").status == 0
    assert made.count("checkpoint.parts") == 1 and not list((tmp_path / "run").glob("checkpoint*"))


def fail_to_open_journals(monkeypatch, number, times):
    left, real_open = iter(range(times)), os.open

    def opening(path, *more):
        if "checkpoint.parts/" in str(path) and next(left, None) is not None:
            raise OSError(number, os.strerror(number))
        return real_open(path, *more)

    monkeypatch.setattr(patience, "PAUSES", (0, 0))
    monkeypatch.setattr(os, "open", opening)


@pytest.mark.parametrize(
    ("number", "times", "status", "is_saved"),
    [
        (errno.ENOENT, 2, 75, True),
        (errno.ESTALE, 2, 75, True),
        (errno.ENOENT, 99, 75, False),
        (errno.EIO, 99, 75, False),
        (errno.ENOSPC, 99, 1, False),
        (errno.EDQUOT, 99, 1, False),
    ],
)
def test_only_a_full_disk_turns_a_stop_into_a_failure(
    command, stops, six, monkeypatch, number, times, status, is_saved
):
    left = left_to_do(run := stops(2))
    with monkeypatch.context() as patch:
        fail_to_open_journals(patch, number, times)
        stop_after(patch, 3)
        outcome = command(*SIX, run)
    assert outcome.status == status and (left_to_do(run) < left) == is_saved
    assert ("cannot write" in outcome.out + outcome.err) != is_saved
    assert command(*SIX, run).status == 0 and datasets(run) == datasets(six)
