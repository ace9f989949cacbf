rounding_error:
  label: Rounding error (cost)
  summary: How far toulbar2's answer can be from the optimum, where it had to round the costs
  log: true
