# The comparison of hyperuniformity.yaml, at 100,000 nodes.
name: hyperuniformity_large
pattern: hard_core
chi: 0.02
core: [0, 0.8]
level: [0, 0.3]
n_points: 100000
method: catchup
order_metrics: true
baseline: { level: 0.3 }
realizations: 4
