# Stealthy networks between the two extremes: Poisson points and the triangular lattice.
name: controls
chi: [0.3, 0.5]
pattern: [stealthy, poisson, perturbed_lattice, lattice]
n_points: 168
realizations: 32
