name: dpop
label: DPOP
summary: Exact inference; few messages, tables exponential in the tree's width
_target_: dcopbench.solvers.inference.dpop.dpop
_forecast_: dcopbench.solvers.inference.dpop_forecast.dpop
revision: 1
tree: max_degree
max_dims: null
