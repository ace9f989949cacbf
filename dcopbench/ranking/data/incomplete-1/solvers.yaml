# These parameters were fixed before any run on the set. They are each paper's or, where a paper
# leaves a choice, those of standard/incomplete. All that is not named is the solver's default.
# `iterations` fills 1,000 rounds; where their rounds depend on the graph, the budget ends the run.
baselines:
  dsa: {params: {iterations: 1000, probability: 0.8}}
  dsan: {params: {iterations: 1000}}
  dsa_sdp: {params: {iterations: 1000}}
  lsga_dsa: {params: {iterations: 1000}}
  lamdls: {params: {iterations: 1000}}
  mgm: {params: {iterations: 500}}
  mgm2: {params: {iterations: 200}}
  gdba: {params: {iterations: 500}}
  dgls:
    params: {iterations: 500}
    on_families: {colouring: {evaporation: 0.9}, meetings: {evaporation: 0.9}}
  t_dlns: {params: {iterations: 1000}}
  sd_gibbs: {params: {iterations: 1000}}
  aco_dcop: {params: {iterations: 1000}}
  max_sum: {params: {iterations: 500, noise: 0.1}}
  damped:
    solver: max_sum
    label: Damped Max-sum
    params: {iterations: 500, noise: 0.1, damping: 0.9, first_query: whole}
  split:
    solver: max_sum
    label: Damped Max-sum, split
    params: {iterations: 500, noise: 0.1, damping: 0.9, first_query: whole, split: [0.4, 0.6]}
  max_sum_ad: {params: {iterations: 500, noise: 0.1}}
  max_sum_advp: {params: {iterations: 500, noise: 0.1}}
  # Max-sum with fewer operations, but with no noise to break its ties.
  gdp: &pruning {params: {iterations: 500}, seeded: false}
  gd2p: *pruning
  fdsp: *pruning
  art_gd2p:
    # A twentieth of the range of a table's entries.
    params: {iterations: 500, t: 5}
    on_families: {ising: {t: 0.16}, meetings: {t: 0.15}}
    seeded: false

# For the best-known values only. They have no budget but their own limits.
searches:
  toulbar2: {limits: {time: 30}, families: [ising, meetings]}
  long_lsga_dsa: {solver: lsga_dsa, label: "LSGA-DSA, long run", params: {iterations: 4000}}
  long_dgls:
    solver: dgls
    label: DGLS, long run
    params: {iterations: 8000}
    on_families: {colouring: {evaporation: 0.9}, meetings: {evaporation: 0.9}}
  annealing:
    label: Central annealing
    target: dcopbench.ranking.annealing.anneal
    params: {restarts: 7, sweeps: 30000}
  long_max_sum:
    solver: max_sum
    label: Damped Max-sum, long run
    params: {iterations: 8000, noise: 0.1, damping: 0.9, first_query: whole}
    families: &unproven [sparse, dense, scale_free, small_world, grid, colouring]
  tempering:
    label: Central tempering
    target: dcopbench.ranking.annealing.temper
    params: {replicas: 14, sweeps: 60000}
    families: *unproven
