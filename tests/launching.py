"""Starting real MPI jobs, and finding their processes."""

import contextlib
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

ENVIRONMENT = {
    **os.environ,
    "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
    # Open MPI refuses root, and more ranks than cores.
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
}
LOOPBACK = {  # for what passes between nodes
    "MPIR_CVAR_CH4_NETMOD": "ofi",
    "FI_PROVIDER": "tcp",
    "FI_TCP_IFACE": "lo",
    "FI_SOCKETS_IFACE": "lo",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl_tcp_if_include": "lo",
}
# With CDMPI_TEST_NETWORK=1 all tests run like this, as if each rank had a node of its own.
NO_SHARED_MEMORY = LOOPBACK | {"MPIR_CVAR_NOLOCAL": "1", "OMPI_MCA_btl": "tcp,self"}
if os.environ.get("CDMPI_TEST_NETWORK") == "1":
    ENVIRONMENT |= NO_SHARED_MEMORY
TIMEOUT = 180
MPIRUN = shutil.which("mpirun", path=ENVIRONMENT["PATH"])
IS_MPICH = "HYDRA" in subprocess.run([MPIRUN, "--version"], capture_output=True, text=True).stdout

# Statements for `patched`.
RANK = "rank = int(os.environ.get('PMI_RANK') or os.environ.get('OMPI_COMM_WORLD_RANK', 0))\n"
EVERY_FILE = "from cdmpi.engine.runs import sharing; sharing.LEAST_PAGES = 0\n"
DIRECTOR = "from cdmpi.engine.ranks import team; team.RANK_0_WORKS_UP_TO = 2\n"
NO_PROGRESS = "from cdmpi.engine.ranks import console; console.QUIET_SECONDS = float('inf')\n"
SMALL_UNITS = "from cdmpi.engine.jobs.rounds import Job; Job.most_unit = lambda *_: 1\n"


def stopping(rounds):
    patch = "from cdmpi.engine.runs.run import Run; import itertools; calls = itertools.count()\n"
    return patch + f"Run.reason_to_stop = lambda _: 'asked' if next(calls) > {rounds} else None\n"


def patched(patch):
    """A program that runs cdmpi after some statements."""
    return "-c", f"import os, sys\nfrom cdmpi import cli, errors\n{patch}\nsys.exit(cli.main())"


def start(ranks, *arguments, program=("-m", "cdmpi"), flags=(), **variables):
    """With 0 ranks, no launcher is used."""
    launcher = [MPIRUN, *flags, "-n", str(ranks)] if ranks else []
    return subprocess.Popen(
        [*launcher, sys.executable, *program, *map(str, arguments)],
        env=ENVIRONMENT | variables,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )


def finish(job):
    try:
        output = job.communicate(timeout=TIMEOUT)[0]
    finally:
        job.kill()
    return job.returncode, output


def run(*arguments, **options):
    return finish(start(*arguments, **options))


def children_of(pid):
    """Linux lists a process's children by thread. A thread that ends meanwhile must not hide the others."""
    children = []
    with contextlib.suppress(OSError):
        for thread in Path(f"/proc/{pid}/task").iterdir():
            with contextlib.suppress(OSError):
                children += map(int, (thread / "children").read_text().split())
    return children


def ranks_of(job):
    """The process ids of the Python processes that a job has started, or of the job itself."""
    family, found = [job.pid], []
    for pid in family:
        family += children_of(pid)
        with contextlib.suppress(OSError):  # the process has ended
            if Path(f"/proc/{pid}/cmdline").read_bytes().split(b"\0")[1:3] == [b"-m", b"cdmpi"]:
                found.append(pid)
    return sorted(found)


def wait_until(condition, job=None):
    deadline = time.monotonic() + TIMEOUT
    while not condition() and (job is None or job.poll() is None):
        assert time.monotonic() < deadline
        time.sleep(0.005)
