#!/bin/bash
# Settle f(10):  sbatch jobs/f10.sbatch
# We have not run this. The estimate is 37 core-hours, 27 GiB of memory in all, and 20 GB of disk.
#SBATCH --job-name=cdmpi-f10
#SBATCH --ntasks=128
#SBATCH --mem-per-cpu=1G
#SBATCH --time=02:00:00
#SBATCH --signal=B:USR1@600
#SBATCH --requeue
#SBATCH --output=cdmpi-%j.log
#SBATCH --open-mode=append

# shellcheck source=jobs/common.sh
source "${CDMPI_JOBS:-$SLURM_SUBMIT_DIR/jobs}/common.sh" || exit 2
run_cdmpi_until_done enumerate --n 10 --class maximal --min-size 1104 --output runs/f10 "$@"
