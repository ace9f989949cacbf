name: fdsp
label: FDSP
summary: Max-sum with depth-first branch and bound in each table
_target_: dcopbench.solvers.maxsum.fdsp.fdsp
revision: 1
iterations: 250
damping: 0.0
