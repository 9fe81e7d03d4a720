# How near does slow cooling come to the paper's nearly crystalline networks at chi = 0.5?
name: slow_annealing
chi: 0.5
protocol: anneal
anneal_sweeps: 100000
realizations: 12
