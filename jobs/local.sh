#!/usr/bin/env bash
# Run a config on this machine's cores, as `make run` does. RANKS sets their number.
set -euo pipefail
PATH="$(cd "$(dirname "$0")/.." && pwd)/.venv/bin:$PATH"
cores=$(getconf _NPROCESSORS_ONLN)
ranks=${RANKS:-$((cores < 4 ? cores : 4))}
# Under mpirun the ranks write to a pipe, so they cannot see the terminal themselves.
progress=lines
if [ -t 2 ]; then progress=bar; fi

probe='from mpi4py import MPI; import sys; sys.exit(MPI.COMM_WORLD.size != int(sys.argv[1]))'
if mpirun -n "$ranks" python -c "$probe" "$ranks" >/dev/null 2>&1; then
    exec mpirun -n "$ranks" python -m cdmpi.extend "$@" --progress "$progress"
fi
echo "mpirun cannot start $ranks ranks here (see docs/cluster.md), so this runs as one process." >&2
exec python -m cdmpi.extend "$@"
