privacy_loss:
  label: Privacy loss (share of entries)
  summary: Share of the private table entries that another agent learns outright
  log: false
