pruning_time:
  label: Pruning time (CPU s)
  summary: All rounds of Max-sum, preprocessing left out
  log: true
