# The paper's search: a wide list up to 8 alternatives, then only the largest domains.
output: runs/paper
n_max: 20
keep: {4: 200, 9: 1}
