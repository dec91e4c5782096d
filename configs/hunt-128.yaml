# Carries the lists of hunt-64.yaml on to 128 alternatives, where the growth bound is best.
output: runs/hunt-128
n_max: 128
start: [runs/hunt-64/n52.h5, runs/hunt-64/n60.h5, runs/hunt-64/n64.h5]
keep: 80
sweeps: 4
