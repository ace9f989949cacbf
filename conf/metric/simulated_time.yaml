simulated_time:
  label: Simulated time (s)
  summary: CPU seconds along the critical path
  log: true
