# Very wide lists at small n, where narrower searches all agree.
output: runs/hunt-wide
n_max: 28
keep: {4: 200000, 15: 30000}
sweeps: 3
sweep_range: [10, 28]
