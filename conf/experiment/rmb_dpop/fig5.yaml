title: "RMB-DPOP paper, Figure 5: share solved in time, at density 0.5"
generator: {name: random, n: {smoke: 10, default: 20}, d: 3, density: 0.5}
limits:
  time: {smoke: 30, quick: 0.5, full: 6, default: 1800}
instances: {smoke: 2, quick: 6, full: 30, default: 50}
solvers:
  pt_fb: {tree: first}
  dpop9: {name: dpop, max_dims: 9, tree: first, label: "DPOP, up to 9 dimensions"}
  dpop: {tree: first, label: "DPOP, up to the memory limit"}
  mb3: {name: mb_dpop, k: 3, tree: first}
  mb6: {name: mb_dpop, k: 6, tree: first}
  mb9: {name: mb_dpop, k: 9, tree: first}
  rmb3: {name: rmb_dpop, k: 3, tree: first}
  rmb6: {name: rmb_dpop, k: 6, tree: first}
  rmb9: {name: rmb_dpop, k: 9, tree: first}
panels:
  - {statistic: solved_by_time}
notes:
  - The axis of the paper runs in minutes of wall-clock time; ours is CPU seconds, on a log scale.
  - >-
    The paper describes its second setting once as a sweep over domain size at 20 agents, and once
    as a sweep over density. We take 20 agents and 3 values; rmb_dpop/domains is the other reading.
    Its remark that DPOP solves only density 0.1 suggests more agents: try generator.n=24.
