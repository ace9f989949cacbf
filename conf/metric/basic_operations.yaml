basic_operations:
  label: Basic operations
  summary: Query entries that Max-sum's responses draw on, over all factors and rounds
  log: true
