# For a thousand cores or more. Nearly all of the work is in excursions, which need little from
# rank 0. `cdmpi extend configs/cluster.yaml --dry-run` estimates the cost.
output: runs/cluster
n_max: 64
keep: 600
sweeps: 2
sweep_range: [12, 64]
excursions: {count: 8000, reach: 12, keep: 1000}
