"""Real launchers: the same results from any number of ranks, and failures that end the job."""

import re

import pytest
from helpers import BUSY, datasets, write_config
from launching import finish, run, start


@pytest.mark.parametrize("ranks", [1, 2, 3, pytest.param(64, marks=pytest.mark.slow)])
def test_any_number_of_ranks_gives_the_same_datasets(ranks, busy_run, tmp_path):
    status, output = run(ranks, write_config(tmp_path / "run", BUSY), program=("-m", "cdmpi.extend"))
    assert status == 0, output
    assert datasets(tmp_path / "run") == datasets(busy_run)
    assert output.count("n=8  best=224") == 1
    if ranks in (2, 3):
        assert "0" not in re.search("units by rank: (.*)", output)[1].split(", ")


def test_backtracking_and_enumeration_in_parallel(command, search, tmp_path):
    settings = "n_max: 7\nkeep: 40\nrules: all\noverlaps: labelled"
    assert run(3, "extend", write_config(tmp_path / "a", settings))[0] == 0
    assert datasets(tmp_path / "a") == datasets(search(settings))
    request = ("enumerate", "--n", 6, "--class", "peak-pit", "--min-size", 35, "--output")
    assert run(3, *request, tmp_path / "b")[0] == command(*request, tmp_path / "c").status == 0
    assert datasets(tmp_path / "b") == datasets(tmp_path / "c")


def patched(patch):
    return "-c", f"import os, sys\nfrom cdmpi import cli, errors\n{patch}\nsys.exit(cli.main())"


def test_long_messages_go_in_pieces(busy_run, tmp_path):
    program = patched("from cdmpi.engine import mpi; mpi.PIECE = 3000")
    assert run(3, "extend", write_config(tmp_path / "run", BUSY), program=program)[0] == 0
    assert datasets(tmp_path / "run") == datasets(busy_run)


def test_bad_input_is_reported_once(tmp_path):
    status, output = run(3, "extend", write_config(tmp_path / "run", "n_max: 500"))
    assert status == 2 and output.count("limit of 128") == 1 and "Traceback" not in output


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
        "from cdmpi.search import units\n"
        f"def fail(*_, **__): raise {failure}\n"
        "rank = os.environ.get('PMI_RANK') or os.environ['OMPI_COMM_WORLD_RANK']\n"
        f"if rank == '{rank}': units._prepare = fail"
    )
    status, output = run(3, "extend", write_config(tmp_path / "run", BUSY), program=patched(patch))
    assert said in output
    assert status == expected or (status and "internal" in said)  # an abort kills the other ranks


def test_separate_one_rank_worlds_are_refused(tmp_path):
    """As when plain `srun`, or another MPI's `mpirun`, starts the tasks."""
    config = write_config(tmp_path / "run", "n_max: 6")
    jobs = [start(0, "extend", config, SLURM_STEP_NUM_TASKS="2", SLURM_PROCID=str(task)) for task in (0, 1)]
    (first, said), (second, quiet) = map(finish, jobs)
    assert first == second == 2
    assert "srun --mpi=pmi2" in said and "cdmpi:" not in quiet
    assert not (tmp_path / "run").exists()


def test_a_serial_command_inside_a_job_is_not_refused(tmp_path):
    assert run(0, "extend", write_config(tmp_path / "run", "n_max: 6"), SLURM_NTASKS="64")[0] == 0
