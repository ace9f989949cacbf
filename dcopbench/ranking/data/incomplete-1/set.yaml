# Released, and so never to change: other instances or another budget make a set with another name.
complete: false
# No sweep has this seed by chance, so nobody tunes on these instances unawares.
seed: 20261224
instances: 50
repeats: 5
limits: {rounds: 1000}
families:
  sparse:
    title: Random, density 0.1
    generator: {name: random, n: 70, d: 10, density: 0.1, min_cost: 1, max_cost: 100}
  dense:
    title: Random, density 0.6
    generator: {name: random, n: 70, d: 10, density: 0.6, min_cost: 1, max_cost: 100}
  scale_free:
    title: Scale-free
    generator: {name: scale_free, n: 70, d: 10, m0: 10, m1: 3, min_cost: 1, max_cost: 100, core: path}
  small_world:
    title: Small world
    generator: {name: small_world, n: 60, d: 10, k: 10, p: 0.3, rewire: false, min_cost: 1, max_cost: 100}
  grid:
    title: Sensor grid
    generator: {name: grid, rows: 10, columns: 10, d: 10, min_cost: 1, max_cost: 100}
  ising:
    title: Ising torus
    generator: {name: ising, rows: 10, columns: 10, coupling: 1.6, field: 0.05}
  colouring:
    title: Weighted colouring
    generator: {name: colouring, n: 120, d: 3, density: 0.05, min_cost: 1}
  meetings:
    title: Meeting scheduling
    generator: {name: meetings, model: soft, meetings_per_person: 2, min_travel: 6, max_travel: 10}
