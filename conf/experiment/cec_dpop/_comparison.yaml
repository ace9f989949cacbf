# What the four parts of Figure 5 share. Each gives both settings a generator and a sweep.
limits:
  time: {smoke: 30, quick: 0.75, full: 4, default: 1800}
# With fewer than ten instances, no claim that makes many comparisons could be refuted.
instances: {smoke: 2, quick: 10, full: 20, default: 30}
solvers:
  dpop: {}
  bfs: {name: bfs_dpop}
  brc: {name: brc_dpop}
  cec: {name: cec_dpop, label: CeC-DPOP}
  ac: {name: cec_dpop, ac_only: true, label: "CeC-DPOP, arc consistency only"}
settings:
  printed:
    title: As printed
    # A refusal costs nothing, and still tells the size of the table that was needed.
    skip: false
    solvers:
      dpop: {}
      bfs: {name: bfs_dpop}
      brc: {name: brc_dpop}
      cec: {name: cec_dpop, label: CeC-DPOP}
  runnable:
    # Tables vary a hundredfold between instances, so one hard point says little of the next.
    skip: false
panels:
  - {setting: printed, statistic: satisfiable}
  - {setting: printed, metric: largest_table, series: [dpop, bfs]}
  - {setting: printed, statistic: solved}
  - {setting: runnable, metric: runtime, series: [dpop, bfs, brc, cec]}
  - {setting: runnable, metric: simulated_time, series: [dpop, bfs, brc, cec]}
  - {setting: runnable, metric: util_entries}
