# Three dimensions, under uniaxial stress: the stiffness is Young's modulus.
name: three_d
dim: 3
chi: [0, 0.2, 0.4]
n_points: 250
realizations: 16
load: { strain: 0.02, free_sides: true }
