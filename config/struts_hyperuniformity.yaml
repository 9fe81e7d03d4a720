# The question of hyperuniformity.yaml, for aluminium beams at equal mass. Poisson points (exclusion 0)
# and hard cores are moved until they are stealthy.
name: struts_hyperuniformity
pattern: stealthy_rsa
chi: [0, 0.02]
exclusion: [0, 0.8]
n_points: 400
network: [delaunay, gabriel, voronoi]
spring_law: beams
solid_modulus: 70000
solid_yield_stress: 200
relative_density: 0.15
stress_unit: MPa
load: { strain: 0.02, free_sides: true }
method: catchup
catchup_tolerance: 0.01
baseline: { chi: 0 }
realizations: 36
