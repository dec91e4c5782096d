# The hunt for records up to 64 alternatives, from nothing.
output: runs/hunt-64
n_max: 64
keep: 600
sweeps: 7
sweep_range: [12, 64]
excursions: {count: 150, reach: 6, keep: 20}
