# From nothing, meets or beats every public figure up to 25 alternatives.
output: runs/wide
n_max: 36
keep: 1000
sweeps: 10
sweep_range: [10, 36]
