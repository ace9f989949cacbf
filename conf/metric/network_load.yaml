network_load:
  label: Network load (numbers sent)
  summary: Numbers carried by all messages
  log: true
