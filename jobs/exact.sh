#!/usr/bin/env bash
# Repeat each search in records/exact/index.csv that took under MINUTES on one core, and compare.
set -euo pipefail
cd "$(dirname "$0")/.."
PATH="$PWD/.venv/bin:$PATH"
mkdir -p runs/exact/again
cp -r records/exact runs/exact/again/
tail -n +2 records/exact/index.csv | while IFS=, read -r _ _ _ _ file _ _ command seconds; do
    if [ "$seconds" -lt $((60 * ${MINUTES:-20})) ]; then
        read -ra words <<<"$command"
        mpirun -n "${RANKS:-$(nproc)}" "${words[@]}" --force --output "runs/exact/${file%.txt}" </dev/null
        cdmpi fold --exact "runs/exact/${file%.txt}" --into runs/exact/again
    fi
done
# All but the cost must come out the same.
diff <(cut -d, -f1-8 records/exact/index.csv) <(cut -d, -f1-8 runs/exact/again/exact/index.csv)
diff -r --exclude=index.csv records/exact runs/exact/again/exact
echo "The searches gave the same domains, and the same counts at every level."
