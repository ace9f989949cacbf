name: nary
summary: Random n-ary factors with uniform utilities
_target_: dcopbench.generators.nary.nary
revision: 1
factors: 100
min_arity: 2
max_arity: 5
min_d: 5
max_d: 8
min_tightness: 0.1
max_tightness: 0.5
