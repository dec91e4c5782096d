"""Signals and kills at seeded moments. Whatever happens, the same command ends with the same datasets."""

import contextlib
import json
import os
import random
import shutil
import signal
import time

import pytest
from helpers import BUSY, datasets, write_config
from launching import finish, ranks_of, run, start, wait_until

from cdmpi.storage import lock

LONG = "n_max: 40\nkeep: 3000"


def has_begun(job, folder):
    return (lock.holder(folder) or {}).get("pid") in ranks_of(job)


@pytest.mark.parametrize("growth", [1, pytest.param(0.05, marks=pytest.mark.slow)])
def test_kill_9_at_many_moments(command, busy_run, tmp_path, growth):
    rng, folder = random.Random(8), tmp_path / "run"
    config, levels, kills = write_config(folder, BUSY + "\ncheckpoint_every: 0.004s"), set(), 0
    for _ in range(100):
        job = start(rng.choice([0, 2, 3]), "extend", config)
        wait_until(lambda job=job: has_begun(job, folder), job)
        time.sleep(rng.uniform(0.05, 0.25) * (1 + kills * growth))
        with contextlib.suppress(IndexError, ProcessLookupError):
            os.kill(rng.choice(ranks_of(job)), signal.SIGKILL)
        status, output = finish(job)
        assert "warning" not in output and "Traceback" not in output
        wait_until(lambda: not lock.holder(folder))
        assert levels <= (levels := set(folder.glob("n*.h5")))
        assert not levels or json.loads(command("inspect", folder, "--json").out)["damaged"] == []
        if status != 0:
            kills += 1
        elif kills:
            break
        else:  # the search was over before the first kill, and has shown nothing
            shutil.rmtree(folder)
            levels = set()
    assert status == 0 and kills
    assert datasets(folder) == datasets(busy_run)


@pytest.mark.parametrize(
    ("ranks", "target", "number"),
    [(0, 0, signal.SIGINT), (2, None, signal.SIGUSR1), (3, 0, signal.SIGTERM), (3, -1, signal.SIGTERM)],
    ids=["alone", "launcher", "first rank", "last rank"],
)
def test_a_signal_stops_with_75(tmp_path, ranks, target, number):
    job = start(ranks, "extend", write_config(tmp_path / "run", LONG))
    wait_until((tmp_path / "run/n06.h5").exists, job)
    os.kill(job.pid if target is None else ranks_of(job)[target], number)
    status, output = finish(job)
    assert status == 75 and f"received {number.name}" in output, output


@pytest.mark.spare  # test_ranks.py passes checkpoints between ranks too
def test_orderly_stops_resume_with_other_numbers_of_ranks(busy_run, tmp_path):
    config = write_config(tmp_path / "run", BUSY)
    for ranks in (2, 3, 0):
        assert run(ranks, "extend", config, "--wall-time", "0.001s")[0] == 75
    assert run(3, "extend", config)[0] == 0
    assert datasets(tmp_path / "run") == datasets(busy_run)


def test_a_running_job_shows_progress_and_refuses_a_second(command, tmp_path):
    config = write_config(tmp_path / "run", LONG)
    job = start(2, "extend", config)
    try:
        wait_until(lambda: "doing" in (lock.holder(tmp_path / "run") or {}), job)
        shown = command("inspect", tmp_path / "run").out
        second = run(0, "extend", config)
    finally:
        job.send_signal(signal.SIGUSR1)
    assert finish(job)[0] == 75
    assert "running on" in shown and "%" in shown
    assert second[0] == 2 and "another job is running" in second[1]


@pytest.mark.one_in(2)
@pytest.mark.parametrize("ranks", [0, 2])
def test_ctrl_c_does_not_wait_for_a_long_task(tmp_path, ranks):
    """One of these excursions would take hours."""
    settings = "n_max: 40\nkeep: 30\nsweeps: 1\nexcursions: {count: 4, reach: 40, keep: 10000}"
    job = start(ranks, "extend", write_config(tmp_path / "run", settings))
    wait_until(lambda: "excursions" in (lock.holder(tmp_path / "run") or {}).get("doing", ""), job)
    for process in ranks_of(job):
        os.kill(process, signal.SIGINT)
    status, output = finish(job)
    assert status == 75 and output.count("saving the work") == 1, output
    assert (tmp_path / "run/checkpoint.hdf").exists()
