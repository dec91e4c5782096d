# shellcheck shell=bash disable=SC2034
# All that differs between clusters. Every job script reads this file, or the one in $CDMPI_SITE.

# Load the same modules as for `make install`, for example:
# module load gcc openmpi python/3.11

# The Python that has cdmpi installed.
CDMPI_PYTHON=${CDMPI_PYTHON:-$SLURM_SUBMIT_DIR/.venv/bin/python}

# How to start the ranks. `srun --mpi=list` shows what the cluster offers.
#   MPICH, MVAPICH:  srun --mpi=pmi2
#   Intel MPI:       srun --mpi=pmi2, after export I_MPI_PMI_LIBRARY=/path/to/slurm/lib/libpmi2.so
#   Cray MPICH:      srun --mpi=cray_shasta
#   Open MPI:        srun --mpi=pmix, or mpirun
CDMPI_LAUNCHER=${CDMPI_LAUNCHER:-srun --mpi=pmi2 --kill-on-bad-exit}

# How often hunt.sbatch and enumerate.sbatch may requeue themselves.
CDMPI_MAX_RESTARTS=${CDMPI_MAX_RESTARTS:-50}
