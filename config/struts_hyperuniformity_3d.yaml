# The question of struts_hyperuniformity.yaml, for round rods in 3D.
name: struts_hyperuniformity_3d
pattern: stealthy_rsa
chi: [0, 0.02]
exclusion: [0, 0.8]
dim: 3
n_points: 125
network: [delaunay, voronoi]
spring_law: beams
solid_modulus: 70000
solid_yield_stress: 200
relative_density: 0.1
stress_unit: MPa
load: { strain: 0.02, free_sides: true }
method: catchup
catchup_tolerance: 0.01
baseline: { chi: 0 }
realizations: 20
