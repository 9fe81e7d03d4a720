# Does hyperuniformity add strength at equal short-range order? Poisson points (exclusion 0) and hard
# cores are moved until they are stealthy. The smaller chi, the longer the waves that are removed.
name: hyperuniformity
pattern: stealthy_rsa
chi: [0, 0.002, 0.02]
exclusion: [0, 0.8]
n_points: [1000, 10000]
method: catchup
catchup_tolerance: 0.001
order_metrics: true
baseline: { chi: 0 }
realizations: 150
