rounding_error:
  label: Rounding error (cost)
  summary: The most that rounding the tables can have changed a total, where a solver had to round
  log: true
