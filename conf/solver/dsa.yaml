name: dsa
label: DSA
summary: Stochastic local search; agents move at once, each with some probability
_target_: dcopbench.solvers.local.dsa.dsa
revision: 1
iterations: 100
probability: 0.7
variant: B
