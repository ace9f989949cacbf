name: quick
summary: The papers' axes as far as they are cheap
# An experiment may override these.
instances: 5
limits:
  time: 60
  memory: 4GB
