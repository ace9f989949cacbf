preprocessing_time:
  label: Preprocessing time (CPU s)
  summary: Converting Max-sum's tables, and sorting them or computing their bounds
  log: true
