"""Several hosts on this machine, which share no memory and talk by TCP. It takes root.

Each host has its own network, name, /dev/shm and mounts. Their network is a bridge with no way out. All
their processes live in one process namespace, whose first process reads from a pipe of ours. When that pipe
closes, however we end, the kernel kills them all, and the namespaces go with them.
"""

import contextlib
import os
import shlex
import subprocess
import sys
from pathlib import Path

from launching import ENVIRONMENT, IS_MPICH, MPIRUN, wait_until

HOSTS = ("h1", "h2", "h3", "h4")
SERVER = "files"  # of the folder that the hosts cache
ADDRESS = {name: f"192.0.2.{at}" for at, name in enumerate((*HOSTS, SERVER), 1)}  # reserved for examples
DISK_BYTES = 1 << 30
HOST_SETUP = """hostname {name} && mount -t proc proc /proc && mount -t tmpfs none /dev/shm &&
mount --bind {home}/hosts /etc/hosts && echo $$ >{home}/{name}.pid && exec sleep infinity"""
REMOTE_SHELL = """#!/bin/sh
host=$1 && shift
exec nsenter --target "$(cat {home}/"$host".pid)" --net --uts --ipc --mount sh -c "$*"
"""
NETWORK = {
    "MPIR_CVAR_CH4_NETMOD": "ofi",
    "FI_PROVIDER": "tcp",
    "FI_TCP_IFACE": "eth0",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl_tcp_if_include": "eth0",
}


def _child_of(process):
    children = Path(f"/proc/{process.pid}/task/{process.pid}/children")
    wait_until(children.read_text, process)
    return int(children.read_text())


class Cluster:
    """The hosts, with a folder `local` that they see directly and a folder `cached` that each caches.

    Those are two views of one small disk, which this process sees as `disk`.
    """

    def __init__(self, home):
        self.home, self.local, self.cached = home, home / "local", home / "cached"
        self._helpers, self._pids = [], {}
        first = ["unshare", "--pid", "--fork", "--kill-child", "--net", "--mount", "bash", "-c", "read"]
        self._first = subprocess.Popen(first, stdin=subprocess.PIPE)

    def build(self):
        self._hub = _child_of(self._first)
        self.disk = Path(f"/proc/{self._hub}/root{self.local}")
        self.local.mkdir()
        self.cached.mkdir()
        lines = "".join(f"{address} {name}\n" for name, address in ADDRESS.items())
        (self.home / "hosts").write_text(f"127.0.0.1 localhost\n{lines}")
        (self.home / "rsh").write_text(REMOTE_SHELL.format(home=self.home))
        (self.home / "rsh").chmod(0o755)
        self._on_hub(f"mount -t tmpfs -o size={DISK_BYTES} none {self.local}")
        self._on_hub("ip link add switch type bridge && ip link set switch up")
        for name in ADDRESS:
            self._add_host(name)
        serve = f"TCP-LISTEN:2222,bind={ADDRESS[SERVER]},fork,nodelay", "EXEC:/usr/lib/openssh/sftp-server"
        self._helpers.append(subprocess.Popen([*self._enter(SERVER), "socat", *serve]))
        wait_until(lambda: ":2222" in self.on(SERVER, "ss --listening --tcp --numeric"))
        for name in HOSTS:
            self.on(name, f"sshfs -o directport=2222 {SERVER}:{self.local} {self.cached}")

    def _add_host(self, name):
        setup = HOST_SETUP.format(name=name, home=self.home)
        enter = ["nsenter", f"--target={self._hub}", "--pid", "--mount"]
        holder = subprocess.Popen(
            [*enter, "unshare", "--net", "--uts", "--ipc", "--mount", "sh", "-c", setup]
        )
        self._helpers.append(holder)
        self._pids[name] = _child_of(holder)
        wait_until((self.home / f"{name}.pid").exists, holder)
        self._on_hub(f"ip link add {name} master switch up type veth peer name eth0 netns {self._pids[name]}")
        self.on(
            name, f"ip address add {ADDRESS[name]}/24 dev eth0 && ip link set eth0 up && ip link set lo up"
        )

    def close(self):
        self._first.stdin.close()
        for process in (*self._helpers, self._first):
            process.wait()

    def _on_hub(self, line):
        subprocess.run(["nsenter", f"--target={self._hub}", "--net", "--mount", "sh", "-c", line], check=True)

    def _enter(self, name):
        return ["nsenter", f"--target={self._pids[name]}", "--pid", "--net", "--uts", "--ipc", "--mount"]

    def on(self, name, line):
        """Run a line of shell on a host, and return what it prints."""
        return subprocess.check_output([*self._enter(name), "sh", "-c", line], text=True)

    def set_link(self, name, state):
        """Take a host's link `down`, or bring it `up`. Its packets then vanish, with no error."""
        self._on_hub(f"ip link set {name} {'master switch' if state == 'up' else 'nomaster'}")

    def set_room(self, free_bytes=DISK_BYTES):
        """Resize the disk, so that it has so many bytes free."""
        for tries_left in reversed(range(20)):
            usage = os.statvfs(self.disk)
            size = (usage.f_blocks - usage.f_bfree) * usage.f_frsize + max(free_bytes, usage.f_frsize)
            try:
                return self._on_hub(f"mount -o remount,size={size} {self.local}")
            except subprocess.CalledProcessError:  # a running job may have written more than that meanwhile
                if not tries_left:
                    raise

    def launcher(self, hosts):
        """Return the words that start a rank on each of some hosts. A host may be named twice in a row."""
        slots = ",".join(f"{name}:{hosts.count(name)}" for name in dict.fromkeys(hosts))
        if IS_MPICH:
            remote = ["-hosts", slots, "-launcher", "rsh", "-launcher-exec", self.home / "rsh"]
        else:
            remote = ["--host", slots, "--bind-to", "none", "--prtemca", "plm_ssh_agent", self.home / "rsh"]
            remote += ["--prtemca", "plm_ssh_no_tree_spawn", "1"]
        return [MPIRUN, *map(str, remote), "-n", str(len(hosts))]

    def start_on(self, name, *words, **variables):
        """Start a command on one host, in a way that `launching.finish` takes."""
        words = shlex.join(map(str, words))
        return subprocess.Popen(
            [*self._enter(name), "sh", "-c", f"cd {self.home} && exec {words}"],
            env=ENVIRONMENT | NETWORK | variables,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )

    def start(self, hosts, *arguments, program=("-m", "cdmpi"), **variables):
        """Start cdmpi with a rank on each of some hosts."""
        words = *self.launcher(hosts), sys.executable, *program, *arguments
        return self.start_on(hosts[0], *words, **variables)

    def ranks(self):
        """Return the process id of each rank that is running on any host, by its rank."""
        found, ours = {}, os.readlink(f"/proc/{self._hub}/ns/pid")
        for process in sorted(Path("/proc").glob("[0-9]*"), key=lambda path: -int(path.name)):
            with contextlib.suppress(OSError):
                if os.readlink(process / "ns/pid") == ours:
                    for setting in (process / "environ").read_bytes().split(b"\0"):
                        if setting.startswith((b"PMI_RANK=", b"OMPI_COMM_WORLD_RANK=")):
                            found[int(setting.partition(b"=")[2])] = int(process.name)
        return found

    def signal_rank(self, rank, number):
        """Send a signal to a rank, unless it has ended."""
        with contextlib.suppress(KeyError, ProcessLookupError):
            os.kill(self.ranks()[rank], number)

    def heal(self):
        """Undo every fault, and wait until each host reaches its files and no rank is left."""
        for name in ADDRESS:
            self.set_link(name, "up")
            self.on(name, "ip neighbour flush all")
        self.set_room()
        for name in HOSTS:  # TCP tries again ever more rarely, so a mount stays silent for some seconds
            self.on(name, f"stat --file-system {self.cached}")
        wait_until(lambda: not self.ranks())
