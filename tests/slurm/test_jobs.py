"""The shipped job scripts under a real SLURM."""

import time

import pytest
from helpers import BUSY, ROOT, datasets, sizes, write_config
from launching import wait_until

pytestmark = pytest.mark.slurm
SLOWER = BUSY.replace("keep: 120", "keep: 1500")


def submit(slurm, folder, script, *arguments, wait=True, **variables):
    flags = ["--parsable", "--ntasks=3", *(["--wait"] if wait else [])]
    result = slurm("sbatch", *flags, ROOT / "jobs" / script, *arguments, cwd=folder, **variables)
    job = result.stdout.strip()
    assert job, result.stderr
    return result.returncode, job, folder / f"cdmpi-{job}.log"


@pytest.mark.parametrize(
    ("script", "launcher"), [("node.sbatch", ""), ("cluster.sbatch", ""), ("node.sbatch", "mpirun -n 3")]
)
def test_a_plain_job(slurm, busy_run, tmp_path, script, launcher):
    config = write_config(tmp_path / "a run", BUSY)
    status, _, log = submit(slurm, tmp_path, script, config, CDMPI_LAUNCHER=launcher)
    assert status == 0 and "on 3 ranks" in log.read_text(), log.read_text()
    assert datasets(tmp_path / "a run") == datasets(busy_run)


def test_a_complete_search(slurm, tmp_path):
    status, _, log = submit(
        slurm, tmp_path, "enumerate.sbatch", "--n", 5, "--class", "maximal", "--output", "all"
    )
    assert status == 0, log.read_text()
    assert len(sizes(tmp_path / "all", 5)) == 1362


def test_a_signalled_hunt_requeues_and_ends_the_same(slurm, search, tmp_path):
    expected = datasets(search(SLOWER, "whole"))
    _, job, log = submit(slurm, tmp_path, "hunt.sbatch", write_config(tmp_path / "run", SLOWER), wait=False)
    wait_until((tmp_path / "run/n08.h5").exists)
    slurm("scancel", "--batch", "--signal=USR1", job)

    def has_left_the_queue():
        time.sleep(0.5)
        return not slurm("squeue", "--noheader", "--job", job).stdout

    wait_until(has_left_the_queue)
    assert all(text in log.read_text() for text in ("received SIGUSR1", "requeueing", "restart 1", "done in"))
    assert "JobState=COMPLETED" in slurm("scontrol", "show", "job", job).stdout
    assert datasets(tmp_path / "run") == expected


def test_restarts_are_capped(slurm, tmp_path):
    config = write_config(tmp_path / "run", SLOWER + "\nwall_time: 0.1s")
    status, _, log = submit(slurm, tmp_path, "hunt.sbatch", config, CDMPI_MAX_RESTARTS="0")
    assert status == 75 and "not requeued" in log.read_text()


def test_plain_srun_is_refused(slurm, tmp_path):
    config = write_config(tmp_path / "run", BUSY)
    status, _, log = submit(slurm, tmp_path, "hunt.sbatch", config, CDMPI_LAUNCHER="srun --mpi=none")
    assert status == 2 and log.read_text().count("srun --mpi=pmi2") == 1, log.read_text()
    assert not (tmp_path / "run").exists()
