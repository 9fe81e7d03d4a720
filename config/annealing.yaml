# Does the way to the ground state matter? Quenched against annealed, at two cooling rates.
name: annealing
chi: [0.3, 0.4, 0.5]
protocol: [quench, anneal]
anneal_sweeps: [2000, 20000]
realizations: 200
