peak_memory:
  label: Peak memory (bytes)
  summary: Growth of resident memory during the solve
  log: true
