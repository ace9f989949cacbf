value:
  label: Value
  summary: The objective at the returned assignment
  log: false
