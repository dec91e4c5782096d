"""Which ranks run a command: when they are given different ones, and when a script stands between."""

import shlex
import subprocess
import sys

import pytest
from helpers import ROOT, write_config
from launching import ENVIRONMENT, MPIRUN, TIMEOUT, patched, run

CDMPI = sys.executable, "-m", "cdmpi"
NINE, TEN = ROOT / "records/n09.txt", ROOT / "records/n10.txt"


def side_by_side(*programs, **variables):
    """Start one job with a rank for each program."""
    words = [str(word) for program in programs for word in (":", "-n", 1, *program)][1:]
    streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    done = subprocess.run(
        [MPIRUN, *words], env=ENVIRONMENT | variables, text=True, timeout=TIMEOUT, **streams
    )
    return done.returncode, done.stdout


def count(where):
    return *CDMPI, "analyse", NINE, "--count", "--where", where


@pytest.mark.parametrize("second", [count("copious=false"), (*CDMPI, "verify", NINE)])
def test_ranks_with_different_commands_do_not_share_work(second):
    status, output = side_by_side(count("copious=true"), second)
    assert status == 2 and output.count("different commands") == 1 and "492" not in output, output
    assert "copious=true` for rank 0" in output and "CDMPI_MPI=0" in output


def test_the_advice_to_set_a_variable_works(command):
    status, output = side_by_side(count("copious=true"), count("copious=false"), CDMPI_MPI="0")
    assert status == 0 and "492" in output and "no domain" in output, output


def test_one_command_line_in_two_folders_is_two_commands(tmp_path):
    for n in (5, 6):
        (tmp_path / str(n)).mkdir()
        (tmp_path / f"{n}/run.yaml").write_text(f"output: run\nn_max: {n}")
    status, output = side_by_side(*(("-wdir", tmp_path / n, *CDMPI, "extend", "run.yaml") for n in "56"))
    assert status == 2 and f"in {tmp_path / '6'} for rank 1" in output and not list(tmp_path.glob("*/run"))


@pytest.mark.one_in(2)
@pytest.mark.parametrize(
    "arguments", [("verify", NINE), ("analyse", NINE), ("--version",), ("inspect", "none"), ("draw", "--no")]
)
def test_a_command_that_is_not_shared_runs_once(command, arguments):
    alone, (status, output) = command(*arguments), run(2, *arguments, COLUMNS="80")
    last = (alone.out + alone.err).splitlines()[-1]
    assert status == alone.status and output.count(last) == (alone.out + alone.err).count(last), output


def test_commands_that_are_not_shared_may_differ():
    status, output = side_by_side(*((*CDMPI, "analyse", file, "--json") for file in (NINE, TEN, TEN)))
    once = subprocess.check_output([*CDMPI, "analyse", TEN, "--json"], text=True).count("1104")
    assert status == 0 and "492" in output and output.count("1104") == once, output


def test_a_shell_script_may_run_commands_of_its_own_and_then_a_shared_one(tmp_path):
    version = shlex.join([*CDMPI, "--version"])
    search = shlex.join([*CDMPI, "extend", str(write_config(tmp_path / "run", "n_max: 5"))])
    status, output = side_by_side(*(("sh", "-c", f"{own}; {search}; exit") for own in (version, "true")))
    assert status == 0 and output.count("on 2 ranks") == 1, output


@pytest.mark.parametrize(
    "script",
    [
        "from mpi4py import MPI; subprocess.run(sys.argv[1:], check=True)",
        "from mpi4py import MPI; assert os.system(shlex.join(sys.argv[1:])) == 0",
        "subprocess.run(sys.argv[1:], check=True)",
    ],
)
def test_the_child_of_a_rank_works_as_one_process(script):
    status, output = run(
        2, *count("copious=true"), program=("-c", f"import os, shlex, subprocess, sys; {script}")
    )
    # Open MPI's line to the launcher survives `subprocess`, so the last script's children form a job.
    assert status == 0 and output.count("492") in ((2,) if "MPI" in script else (1, 2)), output


def test_a_death_while_mpi_starts_gets_a_hint():
    dying = patched("from cdmpi.engine.ranks import world; world._load = lambda: os._exit(9)")
    status, output = run(0, *count("copious=true")[3:], program=dying, CDMPI_MPI="1")
    assert status == 9 and "while MPI was starting" in output and "CDMPI_MPI=0" in output, output
