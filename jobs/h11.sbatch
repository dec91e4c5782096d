#!/bin/bash
# Settle h(11):  sbatch jobs/h11.sbatch
# We have not run this. The estimate is 12 core-hours, 7 GiB of memory in all, and 5 GB of disk.
#SBATCH --job-name=cdmpi-h11
#SBATCH --ntasks=64
#SBATCH --mem-per-cpu=1G
#SBATCH --time=01:00:00
#SBATCH --signal=B:USR1@600
#SBATCH --requeue
#SBATCH --output=cdmpi-%j.log
#SBATCH --open-mode=append

# shellcheck source=jobs/common.sh
source "${CDMPI_JOBS:-$SLURM_SUBMIT_DIR/jobs}/common.sh" || exit 2
run_cdmpi_until_done enumerate --n 11 --class peak-pit --min-size 2452 --output runs/h11 "$@"
