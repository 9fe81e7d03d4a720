# The questions of hyperuniformity.yaml and patterns.yaml, for brittle and ductile toughness.
name: patterns_fracture
chi: [0, 0.02]
pattern:
  - { name: stealthy_rsa, exclusion: [0, 0.8] }
  - { name: stealthy, chi: [0.1, 0.3, 0.45] }
  - { name: rsa, exclusion: [0.5, 0.65] }
  - { name: lloyd, lloyd_steps: [1, 4] }
  - randomized_lattice
order_metrics: true
baseline: { chi: 0 }
n_points: 900
ductility: [0, 5]
load: { strain: 0.025 }
realizations: 120
