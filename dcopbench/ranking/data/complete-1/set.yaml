# Released, and so never to change: other instances or another budget make a set with another name.
complete: true
# No sweep has this seed by chance, so nobody tunes on these instances unawares.
seed: 20261224
# At each size.
instances: 10
repeats: 1
# The counts of standard/complete at scale=full.
limits: {messages: 50000000, operations: 5000000000, memory: 4GB}
# At the last size the best solvers take about a second. The smaller ones tell the others apart.
families:
  sparse:
    title: Random, density 0.25
    generator: {name: random, d: 3, density: 0.25, min_cost: 0, max_cost: 100}
    sizes: [15, 19, 23, 27, 31]
  dense:
    title: Random, density 0.6
    generator: {name: random, d: 3, density: 0.6, min_cost: 0, max_cost: 100}
    sizes: [11, 14, 17, 20, 23]
  colouring:
    title: Weighted colouring
    generator: {name: colouring, d: 3, density: 0.4, min_cost: 1}
    sizes: [15, 19, 23, 27, 31]
