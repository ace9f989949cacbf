backend: dask
# A scheduler such as tcp://HOST:8786; null starts a cluster of `jobs` on this machine.
address: null
jobs: null
