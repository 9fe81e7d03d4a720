# The default study: the paper's springs and load on fresh networks. README.md lists every key.
name: default
seed: 0
chi: [0, 0.1, 0.2, 0.3, 0.4, 0.5]
n_points: 150
realizations: 32
dim: 2
