"""Seeded faults of every kind, one to each launch. Every job ends by itself, and no work comes out wrong."""

import random
import signal
import time
from collections import Counter

import pytest
from helpers import BUSY, datasets, write_config
from launching import EVERY_FILE, RANK, finish, patched, wait_until
from several_hosts import HOSTS, SERVER

from cdmpi.storage.folder import survey

pytestmark = pytest.mark.hosts
FAULTS = ("link", "freeze", "kill", "passing read errors", "lasting read errors", "full disk")
TURNS = 2  # of each fault, for each search and folder
# A new job's rank 0 may be on another host, and would wait half a minute for the last one's lock.
QUICK_LOCK = "from cdmpi.storage import lock; lock.BEAT_SECONDS = 0.2\n"
READ_ERRORS = """
import errno, io, pathlib, random
from cdmpi.storage import patience; patience.PAUSES = (0,) * 8
draw, real_open = random.Random({seed} + rank), pathlib.Path.open
class Failing(io.BufferedReader):
    def readinto(self, buffer):
        if draw.random() < {chance}:
            raise OSError(draw.choice([errno.EIO, errno.ESTALE]), "a seeded fault")
        return super().readinto(buffer)
def opening(path, mode="r", *given, **named):
    return Failing(io.FileIO(path)) if mode == "rb" else real_open(path, mode, *given, **named)
pathlib.Path.open = opening
"""
CHANCES = {"passing read errors": 0.1, "lasting read errors": 0.6}


def arguments(cluster, search, output):
    if search == "extend":
        config = write_config(cluster.home / "soak", BUSY.replace("keep: 120", "keep: 600"))
        return "extend", config, "--force", "--output", output
    if search == "depth":
        return (
            "enumerate",
            "--n",
            11,
            "--class",
            "peak-pit",
            "--min-size",
            2452,
            "--store-to",
            5,
            "--force",
            "--output",
            output,
        )
    return "enumerate", "--n", 7, "--class", "peak-pit", "--min-size", 58, "--force", "--output", output


def strike(cluster, fault, hosts, view, rng):
    if fault == "link":
        cluster.set_link(rng.choice([*hosts, SERVER] if view == "cached" else hosts), "down")
    elif fault in ("freeze", "kill"):
        cluster.signal_rank(rng.randrange(len(hosts)), signal.SIGKILL if fault == "kill" else signal.SIGSTOP)
    elif fault == "full disk":
        cluster.set_room(rng.randrange(100_000))


def thaw_if_too_late(cluster, folder):
    """Let a rank go on if it froze after the search's end, when no other rank was left to miss it."""
    wait_until(lambda: len(cluster.ranks()) <= 1)
    if (survey(folder).state or {}).get("finished"):
        for rank in cluster.ranks():
            cluster.signal_rank(rank, signal.SIGCONT)


def launch(cluster, words, folder, view, fault, rng):
    """Run a job on three hosts under one fault, or under none, and return its status and its log."""
    hosts, patch = rng.sample(HOSTS, 3), RANK + EVERY_FILE + QUICK_LOCK
    if fault in CHANCES:
        patch += READ_ERRORS.format(seed=rng.randrange(1000), chance=CHANCES[fault])
    lock = folder / ".lock"
    before = lock.read_bytes() if lock.exists() else b""
    job = cluster.start(
        hosts, *words, "--checkpoint-every", "0.2s", program=patched(patch), CDMPI_STALL_TIMEOUT="6s"
    )
    wait_until(lambda: lock.exists() and lock.read_bytes() != before, job)
    time.sleep(rng.uniform(0, 1.5))
    strike(cluster, fault, hosts, view, rng)
    if fault == "freeze":
        thaw_if_too_late(cluster, folder)
    status, output = finish(job)
    cluster.heal()
    return status, output


@pytest.mark.parametrize("view", ["local", "cached"])
@pytest.mark.parametrize("search", ["extend", "enumerate", "depth"])
def test_every_job_ends_and_the_datasets_are_those_of_one_process(
    cluster, command, tmp_path, name, search, view
):
    assert command(*arguments(cluster, search, tmp_path)).status == 0
    rng, expected, endings = random.Random(name), datasets(tmp_path), Counter()
    faults, runs = rng.sample(FAULTS * TURNS, len(FAULTS) * TURNS), 0
    while faults:
        runs, status = runs + 1, None
        folder = cluster.disk / f"{name}-{runs}"
        words = arguments(cluster, search, getattr(cluster, view) / folder.name)
        while status != 0:
            fault = faults.pop() if faults else None
            status, output = launch(cluster, words, folder, view, fault, rng)
            assert not any(word in output for word in ("Traceback", "damaged", "Segmentation")), output
            if fault != "kill":  # for which the launcher gives a status of its own
                allowed = {None: [], "passing read errors": [], "link": [75], "freeze": [75]}.get(fault, [1])
                assert status in (0, *allowed), f"{fault}:\n{output}"
            endings[fault, status] += 1
        assert datasets(folder) == expected and command("inspect", folder).status == 0
    print(f"{name}: {runs} runs; launches by fault and status: {dict(endings)}")
    assert sum(count for (_, status), count in endings.items() if status) >= len(FAULTS) // 2
