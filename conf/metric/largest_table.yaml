largest_table:
  label: Largest table (cells)
  summary: Cells of the largest table that a dense solver needs
  log: true
  fact: true
