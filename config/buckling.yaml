# Polymer struts in compression, in mm and MPa: up to which density do they buckle before they yield?
name: buckling
spring_law: beams
solid_modulus: 3500
solid_yield_stress: 50
relative_density: [0.04, 0.1, 0.25]
point_spacing: 5
length_unit: mm
stress_unit: MPa
chi: [0, 0.48]
n_points: [50, 200]
network: [delaunay, voronoi]
load: { strain: -0.04, free_sides: true }
buckling: true
realizations: 6
