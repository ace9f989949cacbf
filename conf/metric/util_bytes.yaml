util_bytes:
  label: UTIL message size (bytes)
  summary: Bytes of the tables in all UTIL messages, a sparse table's index included
  log: true
