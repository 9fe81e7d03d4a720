# The questions of hyperuniformity.yaml and patterns.yaml, for pores and stiff discs on the points.
name: patterns_composite
chi: [0, 0.05]
pattern:
  - { name: stealthy_rsa, exclusion: [0, 0.8] }
  - { name: stealthy, chi: [0.1, 0.3, 0.45] }
  - { name: rsa, exclusion: [0.5, 0.65] }
  - { name: lloyd, lloyd_steps: [1, 4] }
  - randomized_lattice
order_metrics: true
baseline: { chi: 0 }
n_points: 100
network: composite
volume_fraction: 0.25
stiffness_ratio: [0, 5]
limit_ratio: 5
resolution: 6
spring_limit: 0.01
load: { strain: 0.03 }
method: catchup
catchup_tolerance: 0.001
realizations: 48
