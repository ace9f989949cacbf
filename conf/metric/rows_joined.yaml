rows_joined:
  label: Rows joined
  summary: Rows of all joins in the UTIL and VALUE phases; a sparse join visits allowed rows only
  log: true
