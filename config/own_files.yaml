# Your own networks. Each file that a * matches is one realization.
name: own_files
data_folder: data
files:
  - label: points only
    points: points_*.csv
    box: [0.5, 0.5]
  - label: own springs
    points: points_*.csv
    edges: edges_*.csv
    box: [0.5, 0.5]
