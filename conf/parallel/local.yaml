backend: local
# null: all cores.
jobs: null
