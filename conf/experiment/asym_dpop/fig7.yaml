title: "AsymDPOP paper, Figure 7: batch sizes"
notes:
  - The paper's text gives the setting and both metrics. The values of k_p and k_e are inferred.
  - The paper plots medians. Those of the dimensions often coincide, so a third column adds their means.
generator: {name: adcop, d: 3, density: 0.25}
sweep:
  generator.n: {smoke: [8, 10, 12], default: [8, 10, 12, 14, 16, 18, 20, 22, 24]}
instances: {smoke: 2, quick: 6, full: 16, paper: 50}
limits:
  time: {smoke: 5, quick: 2.5, full: 20, paper: 1800}
solvers:
  kp2_ke1: {name: asym_dpop, k_p: 2, k_e: 1, tree: first}
  kp3_ke1: {name: asym_dpop, k_p: 3, k_e: 1, tree: first}
  kp2_ke2: {name: asym_dpop, k_p: 2, k_e: 2, tree: first}
  kp3_ke2: {name: asym_dpop, k_p: 3, k_e: 2, tree: first}
  kp2_ke3: {name: asym_dpop, k_p: 2, k_e: 3, tree: first}
  kp3_ke3: {name: asym_dpop, k_p: 3, k_e: 3, tree: first}
panels:
  - {metric: nclo, title: k_p=2, series: [kp2_ke1, kp2_ke2, kp2_ke3]}
  - {metric: max_dims, title: "k_p=2, median", series: [kp2_ke1, kp2_ke2, kp2_ke3]}
  - {metric: max_dims, statistic: mean, title: "k_p=2, mean", series: [kp2_ke1, kp2_ke2, kp2_ke3]}
  - {metric: nclo, title: k_p=3, series: [kp3_ke1, kp3_ke2, kp3_ke3]}
  - {metric: max_dims, title: "k_p=3, median", series: [kp3_ke1, kp3_ke2, kp3_ke3]}
  - {metric: max_dims, statistic: mean, title: "k_p=3, mean", series: [kp3_ke1, kp3_ke2, kp3_ke3]}
