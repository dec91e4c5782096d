"""Stops, full disks and locks, in one process."""

import errno
import fcntl
import json
import os
import shutil
import threading
import time

import h5py
import pytest
from helpers import BUSY, DATA, datasets, sizes, stop_after, write_config

import cdmpi
from cdmpi.engine.jobs.rounds import Job
from cdmpi.engine.ranks.console import Console
from cdmpi.errors import CdmpiError, InputError
from cdmpi.storage import atomic, lock


def run_in_pieces(command, monkeypatch, calls, *arguments):
    resumed = 0
    for _ in range(500):
        stop_after(monkeypatch, calls)
        outcome = command(*arguments)
        resumed += "resuming from the checkpoint" in outcome.out
        if outcome.status != 75:
            break
    assert outcome.status == 0, outcome.err
    return resumed


def test_a_run_in_many_pieces_equals_an_unbroken_one(command, busy_run, tmp_path, monkeypatch):
    assert run_in_pieces(command, monkeypatch, 3, "extend", write_config(tmp_path / "run", BUSY)) > 10
    assert datasets(tmp_path / "run") == datasets(busy_run)
    assert not (tmp_path / "run/checkpoint.hdf").exists()


@pytest.mark.parametrize("labels", ["overlaps: labelled", "rules: [1N3, 3N1]"])
def test_a_run_with_labels_of_its_own_resumes(command, search, tmp_path, monkeypatch, labels):
    settings = f"n_max: 8\nkeep: 20\n{labels}\nsweeps: 1"
    expected = datasets(search(settings, "whole"))
    assert run_in_pieces(command, monkeypatch, 3, "extend", write_config(tmp_path / "run", settings))
    assert datasets(tmp_path / "run") == expected


@pytest.mark.parametrize("kind", ["maximal", "max-width"])
def test_an_enumeration_resumes(command, tmp_path, monkeypatch, kind):
    request = ("enumerate", "--n", 5 + (kind == "max-width"), "--class", kind, "--output")
    command(*request, tmp_path / "whole")
    monkeypatch.setattr(Job, "most_unit", lambda *_: 2)  # or a fast machine ends a level in one round
    assert run_in_pieces(command, monkeypatch, 2, *request, tmp_path / "run")
    assert datasets(tmp_path / "run") == datasets(tmp_path / "whole")


def test_wall_time_stops_with_75_and_inspect_says_so(command, tmp_path):
    config = write_config(tmp_path / "run", "n_max: 40\nkeep: 2000")
    assert command("extend", config, "--wall-time", "0.3s").status == 75
    assert json.loads(command("inspect", tmp_path / "run", "--json").out)["status"] == "unfinished"


def test_a_finished_run_is_a_no_op(command, busy_run):
    stamps = {path: path.stat().st_mtime_ns for path in busy_run.glob("*.h5")}
    assert "nothing to do" in command("extend", busy_run.with_suffix(".yaml")).out
    assert stamps == {path: path.stat().st_mtime_ns for path in busy_run.glob("*.h5")}


@pytest.mark.slow
def test_a_full_disk_at_any_write_costs_nothing_finished(command, busy_run, tmp_path, monkeypatch):
    config, fsync, left = write_config(tmp_path / "run", BUSY), os.fsync, [0]

    def failing(descriptor):
        if atomic.SUFFIX in os.readlink(f"/proc/self/fd/{descriptor}"):
            left[0] -= 1
            if left[0] < 0:
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        fsync(descriptor)

    monkeypatch.setattr(os, "fsync", failing)
    for attempt in range(200):
        left[0] = 2 + attempt % 2
        outcome = command("extend", config)
        if outcome.status == 0:
            break
        assert outcome.status == 1 and "No space left" in outcome.err
        assert not list((tmp_path / "run").glob(f".*{atomic.SUFFIX}"))
    assert attempt > 10
    assert datasets(tmp_path / "run") == datasets(busy_run)


def test_a_disk_that_fills_inside_a_file_leaves_no_part_of_it(command, tmp_path, monkeypatch):
    pwrite = os.pwrite

    def failing(descriptor, data, offset):
        if "n07.h5" in os.readlink(f"/proc/self/fd/{descriptor}") and offset > 3000:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return pwrite(descriptor, data, offset)

    monkeypatch.setattr(os, "pwrite", failing)
    outcome = command("extend", write_config(tmp_path / "run", "n_max: 9"))
    assert outcome.status == 1 and "n07.h5: cannot write: No space left" in outcome.err
    assert sorted(path.name for path in (tmp_path / "run").glob("*n0*"))[-1] == "n06.h5"


def test_a_run_that_is_cut_off_leaves_no_half_written_file(command, tmp_path, monkeypatch):
    def say(console, line):
        if line.startswith("n=7"):
            while not list((tmp_path / "run").glob(f".n07*{atomic.SUFFIX}")):
                console.team.tend()
            raise KeyboardInterrupt

    monkeypatch.setattr(Console, "say", say)
    assert command("extend", write_config(tmp_path / "run", "n_max: 9")).status == 130
    assert not list((tmp_path / "run").glob(f".*{atomic.SUFFIX}"))


def test_files_of_format_1_still_open(command, tmp_path, monkeypatch):
    """A run stopped inside n = 8, with its state and checkpoint, and a complete search."""
    assert [d.size for d in cdmpi.load(DATA / "format-1/run/n07.h5", top=3)] == [100, 100, 98]
    assert command("verify", DATA / "format-1/run", DATA / "format-1/complete").status == 0
    assert json.loads(command("inspect", DATA / "format-1/complete", "--json").out)["levels"][-1]["complete"]
    run = shutil.copytree(DATA / "format-1/run", tmp_path / "run")
    outcome = command("extend", write_config(run, "n_max: 9\nkeep: 60"))
    assert outcome.status == 0 and "warning" not in outcome.out
    assert sizes(run, 9)[0] == 492


def test_a_later_format_is_refused(command, paper_run, tmp_path):
    with h5py.File(shutil.copy(paper_run / "n09.h5", tmp_path), "r+") as file:
        file.attrs["format_version"] = 99
    outcome = command("inspect", tmp_path / "n09.h5")
    assert outcome.status == 2 and "upgrade" in outcome.err


def test_a_held_folder_refuses_a_second_job(command, tmp_path):
    (tmp_path / "run").mkdir()
    held = lock.Lock(tmp_path / "run")
    outcome = command("extend", write_config(tmp_path / "run", "n_max: 5"))
    assert outcome.status == 2 and "another job is running" in outcome.err
    assert json.loads(command("inspect", tmp_path / "run", "--json").out)["status"] == "running"
    held.release()
    assert command("extend", tmp_path / "run.yaml").status == 0


@pytest.mark.parametrize("clock_error", [0, -86400, 86400])
@pytest.mark.parametrize("has_kernel_lock", [False, True])
def test_a_job_on_another_node_counts_only_while_its_heart_beats(
    tmp_path, monkeypatch, has_kernel_lock, clock_error
):
    monkeypatch.setattr(lock, "BEAT_SECONDS", 0.1)
    started, stopped = threading.Event(), threading.Event()

    def note():
        with open(tmp_path / lock.NAME, "r+") as file:
            file.write(
                json.dumps({"host": "elsewhere", "pid": 1, "time": time.time() + clock_error}).ljust(512)
            )

    def beat():
        with open(tmp_path / lock.NAME) as file:
            if has_kernel_lock:
                fcntl.flock(file, fcntl.LOCK_EX)
            started.set()
            while not stopped.wait(0.02):
                note()

    (tmp_path / lock.NAME).touch()
    note()
    (heart := threading.Thread(target=beat)).start()
    started.wait()
    with pytest.raises(InputError, match="on elsewhere"):
        lock.Lock(tmp_path)
    assert lock.holder(tmp_path)["host"] == "elsewhere"
    stopped.set()
    heart.join()
    assert not (clock_error and lock.holder(tmp_path))

    monkeypatch.setattr(lock.Lock, "_keep_beating", lambda _: None)
    taken = lock.Lock(tmp_path)
    note()
    with pytest.raises(CdmpiError, match="taken over"):
        taken.confirm()
    taken.release()


def test_a_holder_does_not_at_once_claim_a_folder_that_another_rank_gave_up(tmp_path):
    held, waits = lock.Lock(tmp_path), []
    held.give_up()

    def wait(seconds):
        waits.append((seconds / lock.BEAT_SECONDS, bool(lock.holder(tmp_path))))
        return len(waits) == 4

    held._released.wait = wait
    held._keep_beating()
    assert waits == [(1, False), (lock.GRACE_BEATS, False), (1, True), (1, True)]
    held.release()


def test_a_lock_that_a_crashed_node_left_does_not_block_for_good(command, tmp_path, monkeypatch):
    """As on NFSv3, where the server still holds it."""
    monkeypatch.setattr(lock, "BEAT_SECONDS", 0.05)
    (tmp_path / "run").mkdir()
    with open(tmp_path / "run" / lock.NAME, "w") as left:
        print(json.dumps({"host": "elsewhere", "pid": 1, "time": time.time() - 9999}), file=left, flush=True)
        fcntl.flock(left, fcntl.LOCK_EX)
        for n in (5, 6):
            assert command("extend", write_config(tmp_path / "run", f"n_max: {n}")).status == 0
