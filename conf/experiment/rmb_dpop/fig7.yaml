title: "RMB-DPOP paper, Figure 7: what each mechanism contributes, at k=6"
generator: {name: random, n: {smoke: 11, default: 20}, d: 3}
sweep:
  generator.density: {smoke: [0.5, 0.8], default: [0.1, 0.2, 0.3, 0.4, 0.5]}
limits:
  time: {smoke: 30, quick: 0.5, full: 6, default: 1800}
instances: {smoke: 2, quick: 6, default: 50}
solvers:
  mb: &base {name: mb_dpop, k: 6, tree: first, label: MB-DPOP}
  dem: {<<: *base, dem: true, label: MB-DPOP + DEM}
  ism: {<<: *base, selection: ism, label: MB-DPOP + ISM}
  cache: {<<: *base, cache: true, label: MB-DPOP + cache}
  dem_ism: {<<: *base, dem: true, selection: ism, label: MB-DPOP + DEM + ISM}
  rmb: {name: rmb_dpop, k: 6, tree: first, label: RMB-DPOP (all three)}
panels:
  - {metric: messages}
  - {metric: network_load}
  - {metric: runtime}
notes:
  - MB-DPOP cuts the highest nodes here, which is the stronger baseline. Figure 4 shows both.
  - >-
    The paper describes its second setting once as a sweep over domain size at 20 agents, and once
    as a sweep over density. We take 20 agents and 3 values; rmb_dpop/domains is the other reading.
    Its remark that DPOP solves only density 0.1 suggests more agents: try generator.n=24.
