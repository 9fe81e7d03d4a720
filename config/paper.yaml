# The paper's table, from its authors' nine networks. They are not ours to ship: clone
# github.com/Ivan-Gudoshnikov/3d_sweeping_prototype and point data_folder at its DHU_NetworkData.
name: paper
data_folder: DHU_NetworkData
files:
  - chi: 0.3
    points: stealth_0.3/config*/Iconfig.txt
    adjacency: stealth_0.3/config*/delaunay_connectivity_matrix.txt
  - chi: 0.4
    points: stealth_0.4/config*/Iconfig.txt
    adjacency: stealth_0.4/config*/delaunay_connectivity_matrix.txt
  - chi: 0.5
    points: stealth_0.5/config*/Iconfig.txt
    adjacency: stealth_0.5/config*/delaunay_connectivity_matrix.txt
# Gudoshnikov, Jiao, Makarenkov and Chen, arXiv:2204.03015.
published:
  - { chi: 0.3, stiffness: 1.1174, first_yield_strain: 0.0072, yield_strength: 0.0121, tensile_strength: 0.0136 }
  - { chi: 0.4, stiffness: 1.1731, first_yield_strain: 0.0079, yield_strength: 0.0128, tensile_strength: 0.0144 }
  - { chi: 0.5, stiffness: 1.2748, first_yield_strain: 0.0086, yield_strength: 0.0138, tensile_strength: 0.0156 }
