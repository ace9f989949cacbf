# A run may do the work of `budget` seconds of its authors' code. docs/reproduction.md explains
# each speed from benchmarks/instances/peers.json, and tests/sweeps/test_speeds.py checks it.
budget: {smoke: 1, quick: 60, full: 300, default: 1800}
# The scale's time limit stays, as a guard that no run should meet.
limits: {time: null}
speeds:
  mb_dpop: &bounded {messages: 4.1e4, operations: 4.1e6}
  rmb_dpop: *bounded
  dpop: &joins {operations: 7.6e7}
  # These have no code of their authors to time. DPOP is their nearest relative.
  asym_dpop: *joins
  peav_dpop: *joins
  bfs_dpop: *joins
  brc_dpop: *joins
  cec_dpop: *joins
  pt_fb: {messages: 4.2e5}
  sync_abb: {messages: 2.1e5}
  atwb: {messages: 1.3e6}
  asym_pt_fb: {messages: 3.8e5}
  pt_isabb: {messages: 3.2e5}
  max_sum: {operations: 1.8e7}
  gdp: {operations: 2.7e7}
  gd2p: {operations: 2.8e7}
  fdsp: {operations: 6.3e6}
  art_gd2p: {operations: 6.7e6}
