# Does a never-middle condition ever help? About an hour on one core; docs/records.md has the answer.
output: runs/all-rules
n_max: 20
rules: all
keep: 5000
sweeps: 4
