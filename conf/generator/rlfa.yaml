name: rlfa
summary: Radio link frequency assignment, with hard separations and unary preferences
_target_: dcopbench.generators.rlfa.rlfa
revision: 1
n: 20
d: 10
density: 0.125
edges_per_variable: null
max_degree: 3
hard_share: 1.0
separation: absolute
min_separation: 3
max_separation: 4
preferences: true
max_utility: 100
satisfiable: true
