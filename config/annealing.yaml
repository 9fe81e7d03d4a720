# Does the way to the ground state matter? Quenched against annealed.
name: annealing
chi: [0.3, 0.4, 0.5]
protocol: [quench, anneal]
anneal_sweeps: 5000
realizations: 200
