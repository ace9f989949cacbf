preprocessing_time:
  label: Preprocessing time (CPU s)
  summary: CPU seconds spent on indexes (Max-sum) or on consistency (BrC-DPOP, CeC-DPOP)
  log: true
