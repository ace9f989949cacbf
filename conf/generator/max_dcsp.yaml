name: max_dcsp
summary: Asymmetric Max-DCSP; each end of an edge privately charges 1 for some pairs
_target_: dcopbench.generators.asymmetric.max_dcsp
revision: 1
n: 10
d: 10
density: 0.4
tightness: 0.5
