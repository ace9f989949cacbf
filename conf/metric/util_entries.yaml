util_entries:
  label: UTIL message size (entries)
  summary: Table entries in all UTIL messages; a sparse table counts its allowed rows only
  log: true
