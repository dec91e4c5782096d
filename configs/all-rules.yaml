# Does a never-middle condition ever help? Under an hour on one core; docs/records.md has the answer.
output: runs/all-rules
n_max: 30
rules: all
keep: {4: 5000, 21: 3000}
sweeps: 3
