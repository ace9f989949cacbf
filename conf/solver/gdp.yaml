name: gdp
label: GDP
summary: Max-sum that cuts sorted tables with a one-shot lower bound
_target_: dcopbench.solvers.maxsum.gdp.gdp
revision: 1
iterations: 250
damping: 0.0
