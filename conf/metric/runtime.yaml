runtime:
  label: Runtime (CPU s)
  summary: CPU seconds of the solve, compilation left out
  log: true
