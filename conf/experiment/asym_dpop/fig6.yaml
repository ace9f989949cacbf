defaults: [asym_dpop/_solvers, _self_]
title: "AsymDPOP paper, Figure 6: random ADCOPs by density"
notes:
  - The paper's text gives the setting, the range of densities and both metrics. The step and the AsymDPOP variants are inferred.
  - The paper gives no k for PT-ISABB. Its NCLOs include its inference.
  - At density 0.25, the 7 edges make the graph a tree.
generator: {name: adcop, n: {smoke: 5, default: 8}, d: {smoke: 3, default: 8}}
sweep:
  generator.density: {smoke: [0.4, 0.7, 1.0], default: [0.25, 0.4, 0.55, 0.7, 0.85, 1.0]}
instances: {smoke: 2, quick: 6, full: 10, paper: 50}
limits:
  time: {smoke: 5, quick: 2, full: 10, paper: 1800}
columns: 2
panels:
  - {metric: network_load}
  - {metric: nclo}
