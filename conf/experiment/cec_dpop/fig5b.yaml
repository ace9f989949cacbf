defaults: [cec_dpop/_comparison@_here_, _self_]
title: "CeC-DPOP paper, Figure 5b: random DCOPs by domain size"
generator: {name: mixed, density: 0.5, hard_share: 0.5}
settings:
  printed:
    title: "As printed: n=20"
    generator: {n: 20, planted: false}
    sweep:
      generator.d: {smoke: [10, 20, 30], default: [5, 10, 15, 20, 25, 30]}
  runnable:
    title: "Nearest runnable: planted, n=8"
    generator: {n: 8, planted: true}
    sweep:
      generator.d: {smoke: [5, 10, 15], default: [5, 10, 15, 20, 25, 30]}
notes:
  - >-
    The paper gives no share of hard edges; half is taken from its first author's code. As printed,
    the instances have no solution, which arc consistency proves before any table is joined. The
    runnable setting plants a solution and has 8 variables in place of 20.
  - >-
    Runs of a few milliseconds mostly time the Python agents, not the tables. That weighs on
    BrC-DPOP and CeC-DPOP, which send many small messages to enforce consistency.
  - Where cross-edge consistency prunes little more, CeC-DPOP's line hides that of the control.
