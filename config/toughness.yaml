# Does disorder make a brittle lattice tougher? Cracked discs of equal mass, in mm and MPa.
name: toughness
spring_law: beams
solid_modulus: 70000
solid_yield_stress: 100
ductility: 0
relative_density: 0.15
point_spacing: 1
length_unit: mm
stress_unit: MPa
pattern:
  - lattice
  - { name: perturbed_lattice, perturbation: [0.05, 0.15] }
  - stealthy
  - poisson
chi: [0.3, 0.45]
n_points: 2340
specimen: crack
disc_radius: [10, 20]
realizations: 32
