# The comparison of hyperuniformity.yaml, at 100,000 nodes.
name: hyperuniformity_large
pattern: stealthy_rsa
chi: [0, 0.002, 0.02]
exclusion: [0, 0.8]
n_points: 100000
method: catchup
catchup_tolerance: 0.001
order_metrics: true
baseline: { chi: 0 }
realizations: 12
