messages:
  label: Messages
  summary: Messages sent, tree building left out
  log: true
