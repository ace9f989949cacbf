name: adcop
summary: Connected random graph with uniform private costs at both ends of each edge
_target_: dcopbench.generators.asymmetric.adcop
revision: 1
n: 8
d: 3
density: 0.25
min_cost: 1
max_cost: 100
