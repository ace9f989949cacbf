name: random
summary: Connected random graph with uniform binary costs
_target_: dcopbench.generators.random_dcop.random
revision: 1
n: 20
d: 3
density: 0.2
min_cost: 0
max_cost: 100
