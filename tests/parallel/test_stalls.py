"""A job that makes no progress ends by itself, and one that is merely slow does not."""

import contextlib
import fcntl
import os
import signal
import socket
import time

import pytest
from helpers import BUSY, RELEASED, arguments_for, datasets, digests, write_config
from launching import EVERY_FILE, NO_PROGRESS, RANK, finish, patched, ranks_of, run, start, wait_until

from cdmpi.engine.ranks.team import name_ranks
from cdmpi.storage import lock

HOST = socket.gethostname()
QUICK = {"CDMPI_STALL_TIMEOUT": "3s"}
slow = pytest.mark.slow


def once_there(path, rank, function, statement):
    """A patch: on one rank, run a statement before each call of a function, once a file exists."""
    return f"""{RANK}
import ctypes, signal, time
from cdmpi.engine.jobs.rounds import Rounds
real = {function}
def changed(*given, **named):
    if rank == {rank} and os.path.exists({str(path)!r}): {statement}
    return real(*given, **named)
{function} = changed
"""


FREEZE, HANG = "os.kill(os.getpid(), signal.SIGSTOP)", "time.sleep(999)"


@pytest.mark.one_in(2)
@pytest.mark.parametrize(
    ("ranks", "rank", "function", "statement", "said"),
    [
        (3, 2, "Rounds.round", FREEZE, f"Silent: rank 2 on {HOST}."),
        (3, 0, "Rounds.round", FREEZE, f"Silent: rank 0 on {HOST}."),
        pytest.param(3, 1, "Rounds.round", FREEZE, f"Silent: rank 1 on {HOST}.", marks=slow),
        pytest.param(2, 1, "Rounds.round", "any(iter(int, 1))", f"Silent: rank 1 on {HOST}.", marks=slow),
        pytest.param(2, 0, "os.pwrite", HANG, f"Silent: rank 0 on {HOST}.", marks=slow),
        (2, 0, "os.fsync", HANG, "No rank is known to be silent"),
        (0, 0, "os.fsync", HANG, "a file system that does not answer"),
    ],
    ids=["last rank", "rank 0", "the other monitor", "a loop", "a write", "a sync", "one process"],
)
def test_a_stalled_job_ends_and_says_why(command, busy_run, tmp_path, ranks, rank, function, statement, said):
    config = write_config(folder := tmp_path / "run", BUSY)
    files = {"CDMPI_STATUS_FILE": str(tmp_path / "status"), "CDMPI_STALL_FILE": str(tmp_path / "stall")}
    patch = once_there(folder / "n08.h5", rank, function, statement)
    status, output = run(ranks, "extend", config, program=patched(patch), **QUICK, **files)
    assert status == 75 and output.count("cdmpi: stopped: no progress for 3 s") == 1, output
    assert said in output and "Traceback" not in output, output
    assert (tmp_path / "status").read_text() == "75\n" and said in (tmp_path / "stall").read_text()
    # A job whose disk hangs cannot empty its lock, so it counts as running until its last process is gone.
    assert any("unfinished" in command("inspect", folder).out or time.sleep(0.2) for _ in range(100))
    if statement == FREEZE:  # else the lock file is on the disk that hangs
        assert not (folder / lock.NAME).read_bytes().strip()
    assert command("extend", config).status == 0 and datasets(folder) == datasets(busy_run)


@pytest.mark.parametrize(
    ("ranks", "rank", "function", "statement"),
    [
        (2, 1, "Rounds.round", FREEZE),
        pytest.param(2, 0, "Rounds.round", FREEZE, marks=slow),
        pytest.param(0, 0, "os.fsync", HANG, marks=slow),
    ],
)
def test_the_wall_time_holds_long_before_the_stall_timeout(tmp_path, ranks, rank, function, statement):
    config = write_config(tmp_path / "run", BUSY + "\nwall_time: 10s")
    patch = once_there(tmp_path / "run/n05.h5", rank, function, statement)
    status, output = run(ranks, "extend", config, program=patched(patch))
    assert status == 75 and output.count("the wall time is over") == 1, output


@slow
def test_the_wall_time_holds_where_no_thread_of_python_can_run(tmp_path):
    patch = once_there(tmp_path / "run/n05.h5", 0, "Rounds.round", "ctypes.PyDLL(None).sleep(999)")
    config = write_config(tmp_path / "run", BUSY)
    assert run(0, "extend", config, "--wall-time", "1s", program=patched(patch))[0] == -signal.SIGALRM


@slow
def test_the_wall_time_holds_while_mpi_starts(tmp_path):
    late = patched(RANK + "import time; time.sleep(170 * rank)")
    status, output = run(2, "extend", write_config(tmp_path / "run", BUSY), "--wall-time", "1s", program=late)
    assert status and "MPI did not start within" in output, output


@slow
@pytest.mark.parametrize("ranks", [0, 2])
def test_a_long_excursion_is_no_stall_and_is_dropped_for_the_wall_time(tmp_path, ranks):
    """The one excursion would take hours, and the other rank has nothing to do."""
    settings = "n_max: 40\nkeep: 10\nsweeps: 1\nexcursions: {count: 1, reach: 40, keep: 10000}"
    config = write_config(tmp_path / "run", settings)
    status, output = run(ranks, "extend", config, "--wall-time", "12s", **QUICK)
    assert status == 75 and "the wall time is nearly over. The work is saved" in output, output


# Each piece takes half a second, and there are enough for twice the timeout.
SLOW_FILL = """
import time; from cdmpi.storage import atomic; fill = atomic.fill
def dripping(pieces):
    for offset, data in pieces:
        for at in range(0, len(data), len(data) // 2 + 1):
            time.sleep(0.5)
            yield offset + at, data[at : at + len(data) // 2 + 1]
if rank == 2:
    atomic.fill = lambda draft, pieces: fill(draft, dripping(pieces) if "n06" in draft.name else pieces)
"""
SLOW_SAVE = """
import time; from cdmpi.storage import journals; finish, left = journals.Appender.finish, [14]
def dawdling(self):
    while rank == 1 and left[0] and self._stream:
        left[0] -= 1
        time.sleep(0.5)
        self._write(b"")
    return finish(self)
journals.Appender.finish = dawdling
"""


@pytest.mark.parametrize("patch", [SLOW_FILL, pytest.param(SLOW_SAVE, marks=slow)], ids=["file", "save"])
def test_a_long_write_on_one_rank_is_no_stall(tmp_path, patch):
    arguments = (*arguments_for("peak-pit-6", tmp_path / "run"), "--checkpoint-every", "0.000001s")
    began = time.monotonic()
    status, output = run(3, *arguments, program=patched(RANK + EVERY_FILE + patch), **QUICK)
    assert status == 0 and time.monotonic() - began > 6, output
    assert digests(tmp_path / "run") == RELEASED["peak-pit-6"]["digests"]


# The first call on one rank outlasts the timeout and every rank's turn. libc's sleep keeps Python's lock.
SLOW_FUNCTION = f"""import ctypes, os, time
def slow(domain):
    {RANK}
    if rank == %d and "HAS_SLEPT" not in os.environ:
        os.environ["HAS_SLEPT"] = "yes"
        %s(%d)
    return True
"""


@pytest.mark.parametrize(
    ("ranks", "rank", "sleep", "seconds"),
    [
        pytest.param(0, 0, "time.sleep", 5, marks=slow),
        (2, 1, "ctypes.PyDLL(None).sleep", 5),
        pytest.param(3, 0, "time.sleep", 16, marks=slow),
        pytest.param(4, 3, "ctypes.PyDLL(None).sleep", 16, marks=slow),
    ],
)
def test_a_slow_function_is_no_stall(tmp_path, ranks, rank, sleep, seconds):
    (own := tmp_path / "own.py").write_text(SLOW_FUNCTION % (rank, sleep, seconds))
    search = "enumerate", "--n", 6, "--class", "peak-pit", "--output", tmp_path / "run"
    began, flags = time.monotonic(), ("--define", own, "--where", "slow=true")
    status, output = run(ranks, *search, *flags, **QUICK)
    assert status == 0 and time.monotonic() - began > seconds, output


@slow
def test_a_disk_that_hangs_still_ends_a_job_with_a_function(tmp_path):
    (own := tmp_path / "own.py").write_text("def fine(domain):\n    return True\n")
    config = write_config(tmp_path / "run", "n_max: 8\nwhere: fine=true")
    patch = patched(once_there(tmp_path / "run/n05.h5", 0, "os.fsync", HANG))
    status, output = run(2, "extend", config, "--define", own, program=patch, **QUICK)
    assert status == 75 and "no progress for 3 s" in output, output


def read_late(job, seconds):
    """Leave a job's output unread for a while once it has begun. Return the status and all the output."""
    fcntl.fcntl(job.stdout, fcntl.F_SETPIPE_SZ, 4096)
    first = os.read(job.stdout.fileno(), 1).decode()
    time.sleep(seconds)
    status, rest = finish(job)
    return status, first + rest


def test_a_slow_reader_gets_all_of_an_answer(command, whole_run):
    flags = "convert", whole_run / "n06.h5", "--all", "--where", "size>=36", "--to", "orders"
    status, output = read_late(start(2, *flags, program=patched(NO_PROGRESS), CDMPI_STALL_TIMEOUT="0.1s"), 4)
    assert (status, output) == (0, command(*flags).out) and len(output) > 1 << 18


@slow
def test_a_slow_reader_of_the_log_is_no_stall(tmp_path):
    config = write_config(tmp_path / "run", "n_max: 72\nkeep: 1\nties: cut")
    status, output = read_late(start(0, "extend", config, **QUICK), 12)
    assert status == 0 and len(output) > 4096 and "done in" in output, output


@slow
def test_without_threads_in_mpi_a_stalled_job_still_ends(tmp_path):
    patch = patched(once_there(tmp_path / "run/n05.h5", 0, "os.fsync", HANG))
    variables = QUICK | {"MPI4PY_RC_THREAD_LEVEL": "funneled"}
    status, output = run(2, "extend", write_config(tmp_path / "run", BUSY), program=patch, **variables)
    assert status and "no progress for 3 s" in output, output


def signal_all(processes, number):
    for process in processes:
        with contextlib.suppress(ProcessLookupError):
            os.kill(process, number)


@pytest.mark.parametrize(
    ("victims", "pauses", "seconds"),
    [(slice(1, 2), 6, 1), pytest.param(slice(None), 1, 12, marks=slow)],
    ids=["a slow rank", "a suspended job"],
)
def test_pauses_are_no_stall(tmp_path, victims, pauses, seconds):
    job = start(2, "extend", write_config(tmp_path / "run", "n_max: 40\nkeep: 3000"), **QUICK)
    wait_until((tmp_path / "run/n06.h5").exists, job)
    for _ in range(pauses):
        signal_all(ranks_of(job)[victims], signal.SIGSTOP)
        time.sleep(seconds)
        signal_all(ranks_of(job)[victims], signal.SIGCONT)
        time.sleep(0.1)
    job.send_signal(signal.SIGUSR1)
    status, output = finish(job)
    assert status == 75 and "received SIGUSR1" in output, output


def test_the_ranks_of_a_script_may_be_apart_for_long_between_searches(tmp_path):
    script = f"""import cdmpi, os, time\n{RANK}
for name in "ab":
    assert cdmpi.run_search(n_max=5, output={str(tmp_path)!r} + "/" + name).finished
    time.sleep(6 * (rank == 1 and name == "a"))
"""
    assert run(2, program=("-c", script), CDMPI_STALL_TIMEOUT="2s") == (0, "")


@pytest.mark.parametrize("ranks", [0, 2])
def test_a_bad_timeout_is_refused(tmp_path, ranks):
    status, output = run(ranks, "extend", write_config(tmp_path / "run", BUSY), CDMPI_STALL_TIMEOUT="90")
    assert status == 2 and output.count("CDMPI_STALL_TIMEOUT: '90' is not a time") == 1, output
    assert not (tmp_path / "run").exists()


def test_many_ranks_are_named_briefly():
    hosts = [f"node{rank // 10}" for rank in range(300)]
    assert name_ranks([3, 11, 12], hosts) == "rank 3 on node0 and ranks 11, 12 on node1"
    assert name_ranks(range(300), hosts).endswith("10 ranks on node19 and ranks on 10 more hosts")
