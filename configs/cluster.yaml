# A hunt for a thousand cores or more. Nearly all of its work is in excursions.
# `cdmpi extend configs/cluster.yaml --dry-run` estimates the cost.
output: runs/cluster
n_max: 64
keep: 600
sweeps: 2
sweep_range: [12, 64]
excursions: {count: 8000, reach: 12, keep: 1000}
