name: smoke
summary: Tiny instances, for CI
# An experiment may override these.
instances: 2
limits:
  time: 30
  memory: 1GB
