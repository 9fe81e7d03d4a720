# The questions of hyperuniformity.yaml and patterns.yaml, in 3D.
name: patterns_3d
chi: [0.1, 0.3, 0.45]
pattern:
  - poisson
  - stealthy
  - { name: hard_core, chi: 0.02 }
  - { name: rsa, exclusion: [0.5, 0.65, 0.8] }
  - { name: lloyd, lloyd_steps: [1, 4] }
  - randomized_lattice
core: [0, 0.8]
level: [0, 0.3]
order_metrics: true
baseline: { level: 0.3 }
dim: 3
n_points: 1000
method: catchup
catchup_tolerance: 0.001
realizations: 48
