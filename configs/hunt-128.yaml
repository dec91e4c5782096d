# The hunt up to 128 alternatives, where the growth bound is best, from nothing.
output: runs/hunt-128
n_max: 128
keep: 100
sweeps: 5
sweep_range: [12, 128]
