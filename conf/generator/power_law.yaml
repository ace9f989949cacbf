name: power_law
summary: Random n-ary factors, some with utilities crowded near the top
_target_: dcopbench.generators.power_law.power_law
revision: 1
factors: 100
dense: 50
alpha: 1.1
min_gap: 1.0e-06
min_arity: 2
max_arity: 5
min_d: 5
max_d: 8
min_tightness: 0.5
max_tightness: 0.5
