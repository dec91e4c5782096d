#!/usr/bin/env bash
# Mend the ends of many tree domains by narrow sweeps (docs/records.md). The same command resumes.
# Each start has a search of its own, since in one list the best would crowd out the rest.
set -euo pipefail
cd "$(dirname "$0")/.."
export PATH="$PWD/.venv/bin:$PATH" OUTPUT="${OUTPUT:-runs/hunt-tree}"
mkdir -p "$OUTPUT"

# The name and the list of some priorities, an offset, the n of the start, and the highest n.
search() {
    local run="$OUTPUT/tree-$1+$3-from-$4-to-$5"
    [ -f "$run.done" ] && return
    cdmpi construct tree --n "$4" --priorities "$2" --offset "$3" -o "$run.txt.gz" >/dev/null
    printf '%s\n' "output: '$run'" "start: ['$run.txt.gz']" "n_max: $5" "keep: 8" "sweeps: 10" \
        "sweep_range: [$(($5 - 14)), $5]" >"$run.yaml"
    cdmpi extend "$run.yaml" >"$run.log"
    touch "$run.done"
}
export -f search

starts() {
    for offset in 0 1 2 3 4 5 6 7; do
        for top in $(seq 128 -8 24); do
            for below in 0 2 4 6; do echo "ruler ruler $offset $((top - below)) $top"; done
            if [ "$offset" -lt 4 ] && [ "$top" -gt 24 ]; then
                echo "eight 1,2,1,4,1,2,1,8 $offset $top $top"
                echo "twelve 1,2,1,4,1,2,1,4,1,2,1,8 $offset $top $top"
            fi
        done
    done
}
starts | xargs -P "${RANKS:-$(nproc)}" -L 1 bash -euc 'search "$@"' -
[ -d "$OUTPUT/best" ] || cp -r records "$OUTPUT/best"
cdmpi fold --all --into "$OUTPUT/best" "$OUTPUT"/tree-*/
echo "$OUTPUT/best now has the records with these improvements. configs/hunt-mended.yaml goes on from there."
