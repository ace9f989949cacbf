nclo:
  label: NCLOs
  summary: Table entries read along the longest chain of messages
  log: true
