"""Starting under the launchers, libraries and limits that clusters have."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import ROOT, write_config
from launching import ENVIRONMENT, IS_MPICH, MPIRUN, finish, patched, ranks_of, run, start, wait_until

PTY_SHELL = {"SLURM_PTY_PORT": "1", "SLURM_STEP_NUM_TASKS": "4", "SLURM_PROCID": "0"}
only_mpich = pytest.mark.skipif(not IS_MPICH, reason="is about MPICH")


@pytest.fixture
def config(tmp_path):
    return write_config(tmp_path / "run", "n_max: 6")


def test_separate_one_rank_worlds_are_refused(tmp_path):
    """As when plain `srun`, or another MPI's `mpirun`, starts the tasks."""
    config = write_config(tmp_path / "run", "n_max: 6")
    jobs = [start(0, "extend", config, SLURM_STEP_NUM_TASKS="2", SLURM_PROCID=str(task)) for task in (0, 1)]
    (first, said), (second, quiet) = map(finish, jobs)
    assert first == second == 2
    assert "srun --mpi=pmi2" in said and "CDMPI_MPI=0" in said and "cdmpi:" not in quiet
    assert not (tmp_path / "run").exists()


def test_a_serial_command_inside_a_job_is_not_refused(tmp_path):
    assert run(0, "extend", write_config(tmp_path / "run", "n_max: 6"), SLURM_NTASKS="64")[0] == 0


def test_the_variables_of_an_interactive_step_are_disregarded(config):
    status, output = run(0, "extend", config, PMI_SIZE="4", PMI_RANK="0", **PTY_SHELL)
    assert status == 0 and "one process" in output, output


def test_mpirun_in_an_interactive_step_is_not(config):
    status, output = run(2, "extend", config, **PTY_SHELL)
    assert status == 0 and "on 2 ranks" in output, output


@only_mpich
def test_a_launcher_that_sets_only_pmi_id(config):
    status, output = run(2, "extend", config, flags=["-pmi-port"], SLURM_STEP_NUM_TASKS="1")
    assert status == 0 and output.count("on 2 ranks") == 1, output


@only_mpich
def test_a_kill_leaves_no_shared_memory(tmp_path):
    job = start(2, "extend", write_config(tmp_path / "run", "n_max: 40\nkeep: 3000"), MPIR_CVAR_NOLOCAL="0")
    wait_until((tmp_path / "run/n05.h5").exists, job)
    maps = Path(f"/proc/{ranks_of(job)[0]}/maps").read_text().splitlines()
    os.kill(ranks_of(job)[0], signal.SIGKILL)
    finish(job)
    segments = [line for line in maps if "/dev/shm/mpich_" in line]
    assert segments and all(line.endswith("(deleted)") for line in segments)


def test_a_start_that_never_ends_has_a_time_limit(config):
    late = "import time; time.sleep(170 * int(os.environ.get('PMI_RANK') or os.environ['PMIX_RANK']))"
    status, output = run(2, "extend", config, program=patched(late), CDMPI_MPI_TIMEOUT="1s")
    assert status and output.count("MPI did not start within 1 s") == 1 and "Traceback" not in output, output


def test_a_bad_time_limit_is_refused(config):
    status, output = run(0, "extend", config, CDMPI_MPI="1", CDMPI_MPI_TIMEOUT="soon")
    assert status == 2 and "CDMPI_MPI_TIMEOUT: 'soon' is not a time" in output


# As with a Spack module: the library is on none of the paths that mpi4py tries.
UNLISTED = patched("from mpi4py import _mpiabi; _mpiabi.LIBMPI_PATH[:] = ['/nowhere']")
only_from_pypi = pytest.mark.skipif(
    Path(MPIRUN).parent != Path(sys.executable).parent, reason="needs PyPI's MPI"
)


@only_from_pypi
def test_the_library_is_found_beside_mpirun(config):
    status, output = run(2, "extend", config, program=UNLISTED)
    assert status == 0 and "on 2 ranks" in output, output


@only_from_pypi
def test_a_library_that_is_not_found_names_the_variable(config, tmp_path):
    (tmp_path / "bin").mkdir()
    (tmp_path / "lib").mkdir()
    shutil.copy(shutil.which("true"), tmp_path / "bin/mpirun")
    status, output = run(0, "extend", config, program=UNLISTED, CDMPI_MPI="1", PATH=str(tmp_path / "bin"))
    assert status == 2 and "Set MPI4PY_LIBMPI" in output and str(tmp_path / "lib") in output, output


@pytest.mark.one_in(2)
@pytest.mark.parametrize("ranks", [0, 2])
def test_with_no_thread_to_spare_there_is_a_message(config, ranks):
    no_room = patched("import threading; threading.stack_size(1 << 50)")
    status, output = run(ranks, "extend", config, program=no_room)
    assert status == 1 and output.count("cannot start a thread") == 1 and "Traceback" not in output, output
    assert run(0, "extend", config)[0] == 0


def test_one_thread_is_enough(config):
    patch = "import threading; from cdmpi.engine.runs.run import Run; begin = Run.__init__\n"
    patch += "Run.__init__ = lambda *given: (threading.stack_size(1 << 50), begin(*given))[1]"
    assert run(0, "extend", config, program=patched(patch))[0] == 0


def test_the_run_records_its_own_status(config, tmp_path):
    record = tmp_path / "status"
    for flags, expected in (("--wall-time", "0.001s"), 75), ((), 0):
        assert run(2, "extend", config, *flags, CDMPI_STATUS_FILE=str(record))[0] == expected
        assert record.read_text() == f"{expected}\n"


@only_mpich
def test_make_run_uses_several_ranks(tmp_path):
    words = [ROOT / "jobs/local.sh", write_config(tmp_path / "run", "n_max: 5")]
    done = subprocess.run(words, env=ENVIRONMENT | {"RANKS": "2"}, capture_output=True, text=True)
    assert done.returncode == 0 and "on 2 ranks" in done.stdout, done.stderr
