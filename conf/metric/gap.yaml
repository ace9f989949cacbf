gap:
  label: Gap to the optimum
  summary: Distance from the optimum that a complete solver found in the same folder
  log: false
