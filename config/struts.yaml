# Aluminium struts with rigid joints, in mm and MPa: how modulus and strength grow with density.
name: struts
spring_law: beams
solid_modulus: 70000
solid_yield_stress: 200
relative_density: [0.05, 0.1, 0.2]
point_spacing: 5
length_unit: mm
stress_unit: MPa
chi: [0, 0.3, 0.48]
network: [delaunay, gabriel, voronoi]
load: { strain: 0.04, free_sides: true }
realizations: 8
