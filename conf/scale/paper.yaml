name: paper
summary: The papers' instance counts and time limit
# An experiment may override these.
instances: 50
limits:
  time: 1800
  memory: 8GB
