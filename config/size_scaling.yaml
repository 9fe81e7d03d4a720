# Size and spring law, at fixed density. The two laws share their points and networks.
name: size_scaling
chi: [0, 0.3, 0.4, 0.49]
n_points: [150, 600, 2400]
spring_law: [uniform, bars]
realizations: 200
