# What rigid joints add: beams against pin-jointed bars of the same solid and mass.
name: struts_joints
spring_law: [bars, beams]
solid_modulus: 70000
solid_yield_stress: 200
relative_density: [0.05, 0.1, 0.2]
point_spacing: 5
length_unit: mm
stress_unit: MPa
chi: [0, 0.48]
network: [delaunay, gabriel]
load: { strain: 0.04, free_sides: true }
baseline: { spring_law: bars }
realizations: 8
