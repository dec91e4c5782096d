#!/bin/bash
# Repeat the search for h(12):  sbatch jobs/h12.sbatch
# We ran it in parts, never as one job. It should need 18 GiB of memory in all, and at most 60 GiB of disk.
#SBATCH --job-name=cdmpi-h12
#SBATCH --ntasks=128
#SBATCH --mem-per-cpu=1G
#SBATCH --time=04:00:00
#SBATCH --signal=B:USR1@600
#SBATCH --requeue
#SBATCH --output=cdmpi-%j.log
#SBATCH --open-mode=append

# shellcheck source=jobs/common.sh
source "${CDMPI_JOBS:-$SLURM_SUBMIT_DIR/jobs}/common.sh" || exit 2
run_cdmpi_until_done enumerate --n 12 --class peak-pit --min-size 5520 --output runs/h12 "$@"
