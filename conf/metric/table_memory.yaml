table_memory:
  label: Table memory (bytes)
  summary: Peak size of the solver's tables and mailboxes
  log: true
