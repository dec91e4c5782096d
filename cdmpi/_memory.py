"""How much memory the machine, and any limits on this process, allow."""

import os
import resource
from contextlib import suppress
from pathlib import Path


def _group_limits() -> list[int]:
    """Return the memory limits of this process's control groups, by which SLURM enforces --mem."""
    limits = []
    with suppress(OSError, ValueError):
        for line in Path("/proc/self/cgroup").read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            name = "memory.limit_in_bytes" if controllers else "memory.max"
            for folder in (Path(group), *Path(group).parents) if controllers in ("", "memory") else ():
                with suppress(OSError, ValueError):
                    limits.append(int(Path(f"/sys/fs/cgroup/{controllers}/{folder}/{name}").read_text()))
    return limits


def of_one_process(processes: int = 1) -> int:
    """Return the bytes that this process can count on, if so many processes share its node equally."""
    node = min([os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"), *_group_limits()])
    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    return node // processes if limit == resource.RLIM_INFINITY else min(node // processes, limit)
