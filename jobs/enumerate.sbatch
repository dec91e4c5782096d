#!/bin/bash
# A complete search that requeues itself until it is done, for example:
#   sbatch jobs/enumerate.sbatch --n 9 --class maximal --min-size 488 --output runs/f9
#SBATCH --job-name=cdmpi-enumerate
#SBATCH --ntasks=128
#SBATCH --time=04:00:00
#SBATCH --signal=B:USR1@600
#SBATCH --requeue
#SBATCH --output=cdmpi-%j.log
#SBATCH --open-mode=append

# shellcheck source=jobs/common.sh
source "${CDMPI_JOBS:-$SLURM_SUBMIT_DIR/jobs}/common.sh" || exit 2
run_cdmpi_until_done enumerate "$@"
