"""A private SLURM on this machine: its own munge, loopback addresses, and a temporary folder.

Its two nodes each have a host name and a /dev/shm of their own, so MPI takes them for two machines.
"""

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
from launching import ENVIRONMENT, IS_MPICH, LOOPBACK, wait_until

SETTINGS = """
ClusterName=cdmpi
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket={home}/munge.socket,cred_expire=10
StateSaveLocation={home}/state
SlurmdSpoolDir={home}/spool-%n
TmpFS={home}/spool-%n
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/%n.pid
SlurmctldLogFile={home}/slurmctld.log
SlurmdLogFile={home}/%n.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
SlurmdParameters=config_overrides
SelectType=select/cons_tres
SchedulerParameters=sched_interval=1,batch_sched_delay=0
MpiDefault=none
ReturnToService=2
KillWait=3
NodeName=one NodeAddr=127.0.0.1 Port={ports[1]} CPUs=4 RealMemory=4000
NodeName=two NodeAddr=127.0.0.1 Port={ports[2]} CPUs=4 RealMemory=4000
PartitionName=all Nodes=ALL Default=YES MaxTime=INFINITE State=UP
"""
NODES = ("one", "two")
NODE = 'hostname "$1" && mount -t tmpfs none /dev/shm && mount --bind "$2" /etc/hosts && exec slurmd -N "$1"'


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
        host, ports = socket.gethostname().split(".")[0], [free_port() for _ in range(3)]
        (home / "slurm.conf").write_text(SETTINGS.format(home=home, host=host, ports=ports))
        (home / "hosts").write_text(f"127.0.0.1 localhost {host} {' '.join(NODES)}\n")
        variables = {
            "SLURM_CONF": home / "slurm.conf",
            "CDMPI_JOBS": ROOT / "jobs",
            "CDMPI_PYTHON": sys.executable,
            "CDMPI_LAUNCHER": "" if IS_MPICH else "srun --mpi=pmix --kill-on-bad-exit",
        }
        environment = ENVIRONMENT | LOOPBACK | {key: str(value) for key, value in variables.items()}

        def call(*words, cwd=home, **more):
            words = list(map(str, words))
            return subprocess.run(
                words,
                env=environment | more,
                cwd=cwd,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                text=True,
                timeout=120,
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
            nodes = [["unshare", "--uts", "--mount", "sh", "-c", NODE, "-", n, home / "hosts"] for n in NODES]
            for daemon in (munged, ["slurmctld"], *nodes):
                subprocess.run(daemon, env=environment, check=True)
            wait_until(lambda: call("sinfo", "--Node", "--format=%t").stdout.split().count("idle") == 2)
            call.environment = environment
            yield call
        finally:
            call("scancel", "--user=root")
            for daemon in (*NODES, "slurmctld", "munge"):
                if (home / f"{daemon}.pid").exists():
                    os.kill(int((home / f"{daemon}.pid").read_text()), signal.SIGTERM)
                    wait_until(lambda daemon=daemon: not (home / f"{daemon}.pid").exists())
