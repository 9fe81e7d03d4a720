# Which measure of structure predicts strength, across patterns that are hyperuniform or not?
name: patterns
chi: [0.02, 0.1, 0.3, 0.45]
pattern:
  - poisson
  - stealthy
  - { name: power_law, exponent: [1, 3] }
  - { name: constant_level, level: [0.1, 0.4] }
  - { name: hard_core, chi: [0.02, 0.1, 0.3], core: 0.8 }
  - { name: rsa, exclusion: [0.3, 0.5, 0.65, 0.8] }
  - { name: lloyd, lloyd_steps: [1, 4, 20] }
  - { name: perturbed_lattice, perturbation: [0.15, 0.25, 0.4] }
  - randomized_lattice
n_points: 900
order_metrics: true
baseline: { pattern: poisson }
along: [length_std, cell_volume_spread, hyperuniformity_index]
realizations: 64
