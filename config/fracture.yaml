# Fracture from brittle to ductile: peak stress, toughness and cracks against chi.
name: fracture
chi: [0, 0.2, 0.4, 0.49]
n_points: 600
ductility: [0, 1, 5]
load: { strain: 0.04 }
realizations: 12
