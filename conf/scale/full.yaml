name: full
summary: All of the papers' axes, with fewer instances and shorter limits than theirs
# An experiment may override these.
instances: 10
limits:
  time: 300
  memory: 4GB
