name: art_gd2p
label: ART-GD2P
summary: Max-sum with branch and bound in sorted slots of t utility units
_target_: dcopbench.solvers.maxsum.art_gd2p.art_gd2p
revision: 1
iterations: 250
damping: 0.0
t: 50.0
