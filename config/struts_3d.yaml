# Round aluminium rods in 3D, in mm and MPa: how modulus and strength grow with density.
name: struts_3d
spring_law: beams
solid_modulus: 70000
solid_yield_stress: 200
relative_density: [0.01, 0.03, 0.1]
point_spacing: 5
length_unit: mm
stress_unit: MPa
dim: 3
n_points: 64
chi: [0, 0.4]
network: [delaunay, gabriel, voronoi]
load: { strain: 0.04, free_sides: true }
method: catchup
catchup_tolerance: 0.001
realizations: 4
