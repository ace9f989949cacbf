name: gd2p
label: GD2P
summary: Max-sum that cuts sorted tables with a running lower bound
_target_: dcopbench.solvers.maxsum.gd2p.gd2p
revision: 1
iterations: 250
damping: 0.0
