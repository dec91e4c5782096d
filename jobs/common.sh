# shellcheck shell=bash
# What all job scripts share. They find it through the submit directory, because SLURM runs a copy
# of a script from its spool.

# shellcheck source=jobs/site.sh
source "${CDMPI_SITE:-$(dirname "${BASH_SOURCE[0]}")/site.sh}" || exit 2

# Run `cdmpi ARGUMENTS` on all tasks and return its exit status. SLURM's warning before the time
# limit reaches only this shell, so it is passed on.
run_cdmpi() {
    local launcher child status record="$SLURM_SUBMIT_DIR/.cdmpi-$SLURM_JOB_ID.status"
    if [ $# -lt 2 ]; then
        echo "usage: sbatch jobs/SCRIPT ARGUMENTS; the top of the script says which" >&2
        return 2
    fi
    read -ra launcher <<<"$CDMPI_LAUNCHER"
    echo "$(date '+%F %T') job $SLURM_JOB_ID, restart ${SLURM_RESTART_COUNT:-0}: cdmpi $*"
    warned='' terminated=''
    rm -f "$record"
    CDMPI_STATUS_FILE=$record "${launcher[@]}" "$CDMPI_PYTHON" -m cdmpi "$@" &
    child=$!
    trap 'warned=yes; interrupted=yes; kill -USR1 "$child" 2>/dev/null' USR1
    # Launchers turn TERM into KILL, so they get USR1 for that too.
    trap 'terminated=yes; interrupted=yes; kill -USR1 "$child" 2>/dev/null' TERM INT
    while true; do
        interrupted=''
        wait "$child"
        status=$?
        if [ -z "$interrupted" ] || [ "$status" -le 128 ]; then break; fi
    done
    # The run's own word comes first: srun reports 143 if it ends a rank that is slow to exit.
    if [ -s "$record" ]; then status=$(<"$record"); fi
    rm -f "$record"
    return "$status"
}

# The same, but go back into the queue after an orderly stop. After TERM there is no need: the job
# was cancelled, or SLURM requeues it itself.
run_cdmpi_until_done() {
    local status
    run_cdmpi "$@"
    status=$?
    # A warning that comes before Python has started kills it.
    if [ -z "${terminated:-}" ] && { [ "$status" -eq 75 ] || { [ -n "${warned:-}" ] && [ "$status" -gt 2 ]; }; }; then
        if [ "${SLURM_RESTART_COUNT:-0}" -lt "$CDMPI_MAX_RESTARTS" ]; then
            echo "requeueing job $SLURM_JOB_ID"
            scontrol requeue "$SLURM_JOB_ID"
        else
            echo "not requeued: CDMPI_MAX_RESTARTS is $CDMPI_MAX_RESTARTS. Submit it again to go on." >&2
        fi
    fi
    return "$status"
}
