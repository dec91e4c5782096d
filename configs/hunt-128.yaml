# The hunt up to 128 alternatives, where the growth bound is best, from nothing.
output: runs/hunt-128
n_max: 128
keep: 200
sweeps: 4
sweep_range: [12, 128]
