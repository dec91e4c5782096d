"""Commands typed into the shell of `srun --pty bash`."""

import os
import pty
import shlex
import subprocess
import sys

import pytest
from helpers import ROOT, write_config
from launching import IS_MPICH

pytestmark = pytest.mark.slurm
MPI = "--mpi=pmi2" if IS_MPICH else "--mpi=pmix"
EXTEND = f"{shlex.quote(sys.executable)} -m cdmpi extend run.yaml"


def typed(slurm, folder, flag, line):
    """What a line prints, in a step with four tasks on two nodes."""
    write_config(folder / "run", "n_max: 6")
    keyboard, terminal = pty.openpty()
    words = ["srun", flag, "--nodes=2", "--ntasks=4", "--pty", "bash", "--norc"]
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), terminal)
    with subprocess.Popen(words, env=slurm.environment, cwd=folder, **streams) as shell:
        os.write(keyboard, f"({line}) >log 2>&1; exit\n".encode())
        try:
            shell.wait(90)
        finally:
            shell.terminate()
            os.close(keyboard)
            os.close(terminal)
    return (folder / "log").read_text()


@pytest.mark.parametrize("flag", ["--mpi=none", MPI])
def test_a_plain_command_runs_as_one_process(slurm, tmp_path, flag):
    log = typed(slurm, tmp_path, flag, EXTEND)
    assert "on one process" in log and "done in" in log, log


@pytest.mark.skipif(not IS_MPICH, reason="`make run` uses the MPI of .venv")
@pytest.mark.parametrize("flag", ["--mpi=none", MPI])
def test_make_run_uses_several_ranks(slurm, tmp_path, flag):
    log = typed(slurm, tmp_path, flag, f"RANKS=2 {shlex.quote(str(ROOT / 'jobs/local.sh'))} run.yaml")
    assert "on 2 ranks" in log and "done in" in log, log


def test_a_step_started_from_the_shell_has_all_its_ranks(slurm, tmp_path):
    log = typed(slurm, tmp_path, "--mpi=none", f"srun --overlap {MPI} {EXTEND}")
    assert log.count("on 4 ranks") == 1 and "done in" in log, log
