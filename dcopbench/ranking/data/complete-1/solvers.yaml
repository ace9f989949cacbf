# Every solver has its defaults, which were fixed before any run on the set.
baselines:
  dpop: {}
  mb_dpop: {}
  rmb_dpop: {}
  bfs_dpop: {}
  brc_dpop: {}
  cec_dpop: {}
  asym_dpop: {}
  peav_dpop: {}
  sync_bb: {}
  afb: {}
  adopt: {}
  bnb_adopt: {}
  bnb_adopt_plus: {solver: bnb_adopt, label: BnB-ADOPT+, params: {plus: true}}
  hs_cai: {}
  pt_fb: {}
  sync_abb: {}
  atwb: {}
  asym_pt_fb: {}
  pt_isabb: {}

# For the optima only.
searches:
  toulbar2: {limits: {time: 600}}
