# Sweeps from the best that jobs/hunt-tree.sh found for each n, which pass good ends on to the neighbours.
output: runs/hunt-mended
start: [runs/hunt-tree/best]
n_max: 128
keep: 150
sweeps: 3
sweep_range: [12, 128]
excursions: {count: 40, reach: 6, keep: 10}
