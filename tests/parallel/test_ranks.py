"""Real launchers: the same results from any number of ranks, and failures that end the job."""

import json
import re
from pathlib import Path

import pytest
from helpers import BUSY, RELEASED, arguments_for, datasets, digests, write_config
from launching import DIRECTOR, NO_SHARED_MEMORY, finish, patched, run, start


@pytest.mark.one_in(2)
@pytest.mark.parametrize("ranks", [1, 2, 3, pytest.param(64, marks=pytest.mark.slow)])
def test_any_number_of_ranks_gives_the_same_datasets(ranks, busy_run, tmp_path):
    status, output = run(ranks, write_config(tmp_path / "run", BUSY), program=("-m", "cdmpi.extend"))
    assert status == 0, output
    assert datasets(tmp_path / "run") == datasets(busy_run)
    assert output.count("n=8  best=224") == 1
    if ranks in (2, 3):
        assert "0" not in re.search("units by rank: (.*)", output)[1].split(", ")


# As in a large job: rank 0 only directs, and every exchange takes several buffers.
LARGE_JOB = patched(
    "from cdmpi.engine.ranks import team; team.RANK_0_WORKS_UP_TO = 2; team.buffer_bytes = lambda _: 6000"
)


@pytest.mark.one_in(3)
@pytest.mark.parametrize(
    "name",
    [
        "labelled-all",
        "excursions",
        "coherent",
        "maximal-6",
        "tilings-7",
        pytest.param("share", marks=pytest.mark.slow),
    ],
)
def test_a_rank_0_that_only_directs_gives_the_released_datasets(tmp_path, name):
    status, output = run(3, *arguments_for(name, tmp_path / "run"), program=LARGE_JOB)
    assert status == 0 and "units by rank: 0," in output, output
    assert digests(tmp_path / "run") == RELEASED[name]["digests"]


@pytest.mark.one_in(2)
@pytest.mark.parametrize("name", ["all", "peak-pit-6"])
def test_checkpoints_pass_between_numbers_of_ranks(tmp_path, name):
    stop = "from cdmpi.engine.runs.run import Run; calls = iter(range(99))\n"
    stop += "Run.reason_to_stop = lambda _: 'asked' if next(calls) > 8 else None"
    if name == "peak-pit-6":  # or a fast machine ends each level in a round or two
        stop += "\nfrom cdmpi.engine.jobs.rounds import Job; Job.most_unit = lambda *_: 1"
    arguments, resumed = arguments_for(name, tmp_path / "run"), 0
    for ranks in [3, 2, 0, 3, 2, 3]:
        status, output = run(ranks, *arguments, program=patched(stop))
        resumed += "resuming from the checkpoint" in output
        assert status in (0, 75) and "warning" not in output, output
    assert run(3, *arguments, program=LARGE_JOB)[0] == 0 and resumed
    assert digests(tmp_path / "run") == RELEASED[name]["digests"]


@pytest.mark.spare
def test_parts_run_at_once_on_any_ranks(command, tmp_path):
    search = ["enumerate", "--n", 7, "--class", "peak-pit", "--min-size", 72, "--output"]
    assert command(*search, tmp_path / "whole", "--store-to", 6).status == 0
    split = [*search, tmp_path / "run", "--split", 6]
    assert command(*split).status == 0
    all_read = patched("from cdmpi.engine.runs import sharing; sharing.LEAST_PAGES = 0")
    jobs = [
        start(2, *split, "--part", "1/2", program=all_read),
        start(3, *split, "--part", "2/2", program=LARGE_JOB),
    ]
    for status, output in [*map(finish, jobs), run(3, *split, program=all_read)]:
        assert status == 0, output
    assert datasets(tmp_path / "run") == datasets(tmp_path / "whole")


@pytest.mark.one_in(2)
@pytest.mark.parametrize("key", ["size", "abundance_5"])
def test_the_rounds_of_a_search_for_the_best_are_the_same_on_any_ranks(tmp_path, key):
    """With no guess, and with short rounds, it needs dives. In a large job rank 0 holds no domains."""
    short = "from cdmpi.enumeration.best import guesses, thresholds; thresholds.FIRST_WORK = 50"
    short += "; guesses.inductive = lambda _: 0\n"
    search = [
        "enumerate",
        "--n",
        6,
        "--class",
        "peak-pit",
        "--where",
        "first=3",
        "--maximise",
        key,
        "--output",
    ]
    rounds = []
    for ranks, patch in ((1, short), (3, short + DIRECTOR)):
        status, output = run(ranks, *search, tmp_path / str(ranks), program=patched(patch))
        assert status == 0, output
        rounds.append([line for line in output.splitlines() if line.startswith("searching from")])
    assert rounds[0] == rounds[1] and len(rounds[0]) > 2
    assert datasets(tmp_path / "1") == datasets(tmp_path / "3")


def test_a_start_is_read_by_all_ranks(search, whole_run, tmp_path):
    settings = f"n_max: 7\nkeep: {{7: 20}}\nbeta: {{6: 40}}\nstart: {whole_run / 'n06.h5'}"
    assert run(3, "extend", write_config(tmp_path / "a", settings))[0] == 0
    assert datasets(tmp_path / "a") == datasets(search(settings))


def test_each_level_records_the_balance(command, tmp_path):
    assert run(2, "extend", write_config(tmp_path / "run", "n_max: 9\nkeep: 1000"))[0] == 0
    level = json.loads(command("inspect", tmp_path / "run", "--json").out)["levels"][-1]
    assert level["ranks"] == len(level["busy_seconds"]) == len(level["bytes_moved"]) == 2
    assert (
        min(level["busy_seconds"]) > 0 and min(level["bytes_moved"]) > 10_000 and 0.5 <= level["balance"] <= 1
    )
    assert "busy seconds" in command("inspect", tmp_path / "run/n09.h5").out


def test_bad_input_is_reported_once(tmp_path):
    status, output = run(3, "extend", write_config(tmp_path / "run", "n_max: 500"))
    assert status == 2 and output.count("limit of 128") == 1 and "Traceback" not in output


@pytest.mark.one_in(2)
@pytest.mark.parametrize(
    ("rank", "failure", "expected", "said"),
    [
        (0, "ZeroDivisionError()", 1, "internal error on rank 0"),
        (2, "ZeroDivisionError()", 1, "internal error on rank 2"),
        (1, "errors.LimitError('too much')", 2, "error: too much"),
        (1, "MemoryError()", 1, "out of memory"),
    ],
)
def test_a_failure_on_any_rank_ends_the_job(tmp_path, rank, failure, expected, said):
    patch = (
        "from cdmpi.search import steps\n"
        f"def fail(*_, **__): raise {failure}\n"
        "rank = os.environ.get('PMI_RANK') or os.environ['OMPI_COMM_WORLD_RANK']\n"
        f"if rank == '{rank}': steps._wanted = fail"
    )
    status, output = run(3, "extend", write_config(tmp_path / "run", BUSY), program=patched(patch))
    assert said in output
    assert status == expected or (status and "internal" in said)  # an abort kills the other ranks


@pytest.mark.parametrize(
    "provider",
    [pytest.param("tcp", marks=pytest.mark.spare), pytest.param("sockets", marks=pytest.mark.slow)],
)
def test_ranks_without_shared_memory_use_the_network(command, busy_run, tmp_path, provider):
    def loopback_bytes():
        return int(Path("/sys/class/net/lo/statistics/tx_bytes").read_text())

    before = loopback_bytes()
    status, output = run(
        3, "extend", write_config(tmp_path / "run", BUSY), **NO_SHARED_MEMORY | {"FI_PROVIDER": provider}
    )
    assert status == 0, output
    levels = json.loads(command("inspect", tmp_path / "run", "--json").out)["levels"]
    assert loopback_bytes() - before > sum(sum(level["bytes_moved"]) for level in levels) / 4
    assert datasets(tmp_path / "run") == datasets(busy_run)
