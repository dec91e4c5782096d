# Lower bounds on g(n). An ascent from nothing finds Fishburn's domains and no larger, so this starts
# from Karpov and Slinko's product of two of those on 17 alternatives, and sweeps down from it.
output: runs/maximum-width
start: records/maximum-width-start.txt.gz
maximum_width: true
n_max: 40
keep: {4: 200, 35: 50}
sweeps: 8
sweep_range: [26, 34]
excursions: {count: 24, reach: 4, keep: 12}
