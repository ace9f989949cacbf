nclo_search:
  label: NCLOs of the search phase
  summary: The part of PT-ISABB's NCLOs that follows its inference
  log: true
