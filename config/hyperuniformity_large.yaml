# The comparison of hyperuniformity.yaml, at 100,000 nodes.
name: hyperuniformity_large
pattern: hard_core
chi: [0.002, 0.02]
core: [0, 0.8]
level: [0, 0.3]
n_points: 100000
method: catchup
catchup_tolerance: 0.001
order_metrics: true
baseline: { level: 0.3 }
realizations: 8
