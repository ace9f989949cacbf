title: "ART-GD2P paper, Figure 8: dense local utilities"
generator: {name: power_law, factors: {smoke: 10, default: 100}, alpha: 1.1}
sweep:
  generator.dense:
    smoke: [0, 5, 10]
    quick: [0, 20, 50, 100]
    default: [0, 10, 20, 30, 40, 50, 75, 100]
x_label: Dense function nodes
instances: {smoke: 2, quick: 6, full: 10, default: 50}
solvers:
  gdp: &rounds {iterations: {smoke: 20, default: 250}}
  gd2p: *rounds
  fdsp: *rounds
  art: {<<: *rounds, name: art_gd2p, t: 50, label: "ART-GD2P, t=50"}
panels:
  - {metric: pruned_rate, statistic: mean}
notes:
  - >-
    The paper's power law has no finite integral at utility 1000. Here a utility stays at least
    1e-6 below 1000, and the losses depend on that choice.
  - >-
    The paper's text does not give the axis. We take it to end at 50 dense nodes, and go on to
    100, where no uniform table is left.
