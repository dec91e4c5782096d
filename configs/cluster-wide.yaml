# Wide lists alone, for a thousand cores. For 64, keep a million.
# `cdmpi extend configs/cluster-wide.yaml --dry-run` estimates the cost, the ranks and their memory.
output: runs/cluster-wide
n_max: 32
keep: {4: 20000, 10: 300000, 12: 3000000, 14: 10000000}
