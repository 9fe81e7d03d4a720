# Does hyperuniformity add strength at equal short-range order? One generator sets the long waves
# to S = 0 or 0.3, with and without a hard core. The smaller chi, the longer the waves that it sets.
name: hyperuniformity
pattern: hard_core
chi: [0.002, 0.02]
core: [0, 0.8]
level: [0, 0.3]
n_points: [1000, 10000]
method: catchup
catchup_tolerance: 0.001
order_metrics: true
baseline: { level: 0.3 }
realizations: 100
