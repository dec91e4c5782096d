"""A private SLURM on this machine: its own munge, loopback addresses, and a temporary folder."""

import os
import secrets
import signal
import socket
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from helpers import ROOT
from launching import ENVIRONMENT, wait_until

SETTINGS = """
ClusterName=cdmpi
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket={home}/munge.socket,cred_expire=10
StateSaveLocation={home}/state
SlurmdSpoolDir={home}/spool
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/slurmd.pid
SlurmctldLogFile={home}/slurmctld.log
SlurmdLogFile={home}/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
SlurmdParameters=config_overrides
SelectType=select/cons_tres
SchedulerParameters=sched_interval=1,batch_sched_delay=0
MpiDefault=none
ReturnToService=2
NodeName={host} NodeAddr=127.0.0.1 CPUs=8 RealMemory=4000
PartitionName=all Nodes=ALL Default=YES MaxTime=INFINITE State=UP
"""


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@pytest.fixture(scope="session")
def slurm():
    """A function that runs a SLURM command against the private cluster and returns its output."""
    with tempfile.TemporaryDirectory() as name:
        home = Path(name)
        home.chmod(0o755)
        (home / "munge.key").write_bytes(secrets.token_bytes(128))
        (home / "munge.key").chmod(0o400)
        host, ports = socket.gethostname().split(".")[0], (free_port(), free_port())
        (home / "slurm.conf").write_text(SETTINGS.format(home=home, host=host, ports=ports))
        variables = {
            "SLURM_CONF": home / "slurm.conf",
            "CDMPI_JOBS": ROOT / "jobs",
            "CDMPI_PYTHON": sys.executable,
        }
        environment = ENVIRONMENT | {key: str(value) for key, value in variables.items()}

        def call(*words, cwd=home, **more):
            words = list(map(str, words))
            return subprocess.run(
                words, env=environment | more, cwd=cwd, capture_output=True, text=True, timeout=300
            )

        files = {
            "socket": "socket",
            "key-file": "key",
            "pid-file": "pid",
            "log-file": "log",
            "seed-file": "seed",
        }
        munged = ["munged", "--force", *(f"--{flag}={home}/munge.{end}" for flag, end in files.items())]
        try:
            for daemon in (munged, ["slurmctld"], ["slurmd"]):
                subprocess.run(daemon, env=environment, check=True)
            wait_until(lambda: "idle" in call("sinfo", "--noheader").stdout)
            yield call
        finally:
            call("scancel", "--user=root")
            for daemon in ("slurmd", "slurmctld", "munge"):
                if (home / f"{daemon}.pid").exists():
                    os.kill(int((home / f"{daemon}.pid").read_text()), signal.SIGTERM)
                    wait_until(lambda daemon=daemon: not (home / f"{daemon}.pid").exists())
