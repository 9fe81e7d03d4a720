# Load cycles, with and without hardening.
name: cyclic
chi: [0, 0.4]
realizations: 16
kinematic_hardening: [0, 0.05]
load:
  - { label: tension and compression, strain: [0.02, -0.02, 0.02] }
  - { label: shear, direction: xy, strain: [0.04, -0.04, 0.04] }
