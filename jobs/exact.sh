#!/usr/bin/env bash
# Repeat each search in records/exact/index.csv that took under MINUTES on one core, and compare.
set -euo pipefail
cd "$(dirname "$0")/.."
PATH="$PWD/.venv/bin:$PATH"

# Some columns of each row of an index, between tabs.
columns() {
    python -c 'import csv, sys
for row in csv.DictReader(open(sys.argv[1])): print(*map(row.get, sys.argv[2:]), sep="\t")' "$@"
}

# `fold` fails if a search disagrees with the table. It gets a copy, since it may also add to it.
rm -rf runs/exact/again
mkdir -p runs/exact/again
cp -r records/exact runs/exact/again/
columns records/exact/index.csv file command core_seconds | while IFS=$'\t' read -r file command seconds; do
    if [ "$seconds" -lt $((60 * ${MINUTES:-20})) ]; then
        read -ra words <<<"$command"
        mpirun -n "${RANKS:-$(jobs/cores.sh)}" "${words[@]}" --force --output "runs/exact/${file%.txt}" </dev/null
        cdmpi fold --exact "runs/exact/${file%.txt}" --into runs/exact/again
    else
        echo "$file: not repeated, since it takes $((seconds / 60)) core-minutes."
    fi
done
echo "Each search that was repeated gave the same domains, and the same counts at every level."
