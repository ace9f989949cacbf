max_dims:
  label: Largest table (dimensions)
  summary: Most variables in one stored table
  log: false
  fact: true
