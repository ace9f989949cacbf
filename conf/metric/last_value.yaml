last_value:
  label: Value of the last decision
  summary: The objective at Max-sum's final decision, which need not be its best
  log: false
