# The questions of hyperuniformity.yaml and patterns.yaml, in 3D.
name: patterns_3d
chi: [0, 0.02]
pattern:
  - { name: stealthy_rsa, exclusion: [0, 0.8] }
  - { name: stealthy, chi: [0.1, 0.3, 0.45] }
  - { name: rsa, exclusion: [0.5, 0.65] }
  - { name: lloyd, lloyd_steps: [1, 4] }
  - randomized_lattice
order_metrics: true
baseline: { chi: 0 }
dim: 3
n_points: 1000
method: catchup
catchup_tolerance: 0.001
realizations: 48
