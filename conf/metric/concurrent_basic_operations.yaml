concurrent_basic_operations:
  label: Concurrent basic operations
  summary: Basic operations of each round's busiest agent, added up
  log: true
