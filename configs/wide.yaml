# From nothing, meets or beats every public figure up to 25 alternatives.
output: runs/wide
n_max: 32
keep: 1000
sweeps: 3
sweep_range: [12, 32]
