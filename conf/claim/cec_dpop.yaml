# Where the paper gives a range of savings, the test asks for its lower end at every point.
# Claims whose names end in _printed use the paper's own setting, which is each figure's first.
cec_dpop:
  size_faster_printed:
    text: >-
      As printed: on random problems of any size, CeC-DPOP takes at least 17% less time than DPOP,
      25% less than BFS-DPOP and 36% less than BrC-DPOP.
    paper: 17-81%, 25-62%, 36-66% less
    figure: cec_dpop/fig5a
    note: &range >-
      Tested at each point as the median ratio over instances, against the smallest saving in the
      paper's range. A larger saving than the paper's also counts. The smallest points take a few
      milliseconds, most of them spent by Python agents on messages.
    tests:
      - {metric: runtime, ratio: [cec, dpop], each: true, at_most: 0.83, as_printed: true}
      - {metric: runtime, ratio: [cec, bfs], each: true, at_most: 0.75, as_printed: true}
      - {metric: runtime, ratio: [cec, brc], each: true, at_most: 0.64, as_printed: true}
  size_faster_than_dpop:
    text: On random problems of any size, CeC-DPOP takes at least 17% less time than DPOP.
    paper: 17-81% less
    figure: cec_dpop/fig5a
    note: *range
    tests:
      - {setting: runnable, metric: runtime, ratio: [cec, dpop], each: true, at_most: 0.83}
  size_faster_than_bfs:
    text: On random problems of any size, CeC-DPOP takes at least 25% less time than BFS-DPOP.
    paper: 25-62% less
    figure: cec_dpop/fig5a
    note: *range
    tests:
      - {setting: runnable, metric: runtime, ratio: [cec, bfs], each: true, at_most: 0.75}
  size_faster_than_brc:
    text: On random problems of any size, CeC-DPOP takes at least 36% less time than BrC-DPOP.
    paper: 36-66% less
    figure: cec_dpop/fig5a
    note: *range
    tests:
      - {setting: runnable, metric: runtime, ratio: [cec, brc], each: true, at_most: 0.64}
  size_faster_in_parallel:
    text: >-
      On random problems of any size, CeC-DPOP takes at least 17% less simulated time than DPOP, 25%
      less than BFS-DPOP and 36% less than BrC-DPOP.
    paper: 17-81%, 25-62%, 36-66% less
    figure: cec_dpop/fig5a
    note: &parallel >-
      The paper credits parallelism, so this repeats the comparison on the critical path, as if each
      agent had its own processor.
    tests:
      - {setting: runnable, metric: simulated_time, ratio: [cec, dpop], each: true, at_most: 0.83}
      - {setting: runnable, metric: simulated_time, ratio: [cec, bfs], each: true, at_most: 0.75}
      - {setting: runnable, metric: simulated_time, ratio: [cec, brc], each: true, at_most: 0.64}
  size_faster_when_thin:
    text: >-
      On thin random problems of 5 to 30 variables, CeC-DPOP takes at least 17% less time than DPOP,
      25% less than BFS-DPOP and 36% less than BrC-DPOP.
    paper: 17-81%, 25-62%, 36-66% less
    figure: cec_dpop/fig5a
    note: *range
    tests:
      - {setting: thin, metric: runtime, ratio: [cec, dpop], each: true, at_most: 0.83}
      - {setting: thin, metric: runtime, ratio: [cec, bfs], each: true, at_most: 0.75}
      - {setting: thin, metric: runtime, ratio: [cec, brc], each: true, at_most: 0.64}
  size_widens_the_lead_printed:
    text: >-
      As printed: CeC-DPOP's runtime grows more slowly with the number of variables than the others'.
    paper: the advantage grows with the graph
    figure: cec_dpop/fig5a
    tests:
      - {metric: runtime, below: 1, as_printed: true,
         ratio: [{at: 30, ratio: [cec, dpop]}, {at: 5, ratio: [cec, dpop]}]}
      - {metric: runtime, below: 1, as_printed: true,
         ratio: [{at: 30, ratio: [cec, bfs]}, {at: 5, ratio: [cec, bfs]}]}
      - {metric: runtime, below: 1, as_printed: true,
         ratio: [{at: 30, ratio: [cec, brc]}, {at: 5, ratio: [cec, brc]}]}
  size_widens_the_lead:
    text: CeC-DPOP's runtime grows more slowly with the number of variables than the others'.
    paper: the advantage grows with the graph
    figure: cec_dpop/fig5a
    tests:
      - {setting: runnable, metric: runtime, below: 1,
         ratio: [{at: 13, ratio: [cec, dpop]}, {at: 5, ratio: [cec, dpop]}]}
      - {setting: runnable, metric: runtime, below: 1,
         ratio: [{at: 13, ratio: [cec, bfs]}, {at: 5, ratio: [cec, bfs]}]}
      - {setting: runnable, metric: runtime, below: 1,
         ratio: [{at: 13, ratio: [cec, brc]}, {at: 5, ratio: [cec, brc]}]}
  size_jump_printed:
    text: >-
      As printed: going past 20 variables, the other three solvers slow down more sharply than
      CeC-DPOP.
    paper: a transition past 20 variables
    figure: cec_dpop/fig5a
    note: &smooth >-
      Tested as the growth of CeC-DPOP's runtime over that step, divided by the other solver's.
    tests:
      - {metric: runtime, below: 1, as_printed: true,
         ratio: [{at: 25, ratio: [cec, dpop]}, {at: 20, ratio: [cec, dpop]}]}
      - {metric: runtime, below: 1, as_printed: true,
         ratio: [{at: 25, ratio: [cec, bfs]}, {at: 20, ratio: [cec, bfs]}]}
      - {metric: runtime, below: 1, as_printed: true,
         ratio: [{at: 25, ratio: [cec, brc]}, {at: 20, ratio: [cec, brc]}]}
  size_jump:
    text: Going past 20 variables, the other three solvers slow down more sharply than CeC-DPOP.
    paper: a transition past 20 variables
    figure: cec_dpop/fig5a
    note: *smooth
    tests:
      - {setting: thin, metric: runtime, below: 1,
         ratio: [{at: 25, ratio: [cec, dpop]}, {at: 20, ratio: [cec, dpop]}]}
      - {setting: thin, metric: runtime, below: 1,
         ratio: [{at: 25, ratio: [cec, bfs]}, {at: 20, ratio: [cec, bfs]}]}
      - {setting: thin, metric: runtime, below: 1,
         ratio: [{at: 25, ratio: [cec, brc]}, {at: 20, ratio: [cec, brc]}]}
  domain_faster_printed:
    text: >-
      As printed: at any domain size, CeC-DPOP takes at least 49% less time than DPOP, 42% less than
      BFS-DPOP and 22% less than BrC-DPOP.
    paper: 49-75%, 42-65%, 22-48% less
    figure: cec_dpop/fig5b
    note: *range
    tests:
      - {metric: runtime, ratio: [cec, dpop], each: true, at_most: 0.51, as_printed: true}
      - {metric: runtime, ratio: [cec, bfs], each: true, at_most: 0.58, as_printed: true}
      - {metric: runtime, ratio: [cec, brc], each: true, at_most: 0.78, as_printed: true}
  domain_faster_than_dpop:
    text: At any domain size, CeC-DPOP takes at least 49% less time than DPOP.
    paper: 49-75% less
    figure: cec_dpop/fig5b
    note: *range
    tests:
      - {setting: runnable, metric: runtime, ratio: [cec, dpop], each: true, at_most: 0.51}
  domain_faster_than_bfs:
    text: At any domain size, CeC-DPOP takes at least 42% less time than BFS-DPOP.
    paper: 42-65% less
    figure: cec_dpop/fig5b
    note: *range
    tests:
      - {setting: runnable, metric: runtime, ratio: [cec, bfs], each: true, at_most: 0.58}
  domain_faster_than_brc:
    text: At any domain size, CeC-DPOP takes at least 22% less time than BrC-DPOP.
    paper: 22-48% less
    figure: cec_dpop/fig5b
    note: *range
    tests:
      - {setting: runnable, metric: runtime, ratio: [cec, brc], each: true, at_most: 0.78}
  domain_faster_in_parallel:
    text: >-
      At any domain size, CeC-DPOP takes at least 49% less simulated time than DPOP, 42% less than
      BFS-DPOP and 22% less than BrC-DPOP.
    paper: 49-75%, 42-65%, 22-48% less
    figure: cec_dpop/fig5b
    note: *parallel
    tests:
      - {setting: runnable, metric: simulated_time, ratio: [cec, dpop], each: true, at_most: 0.51}
      - {setting: runnable, metric: simulated_time, ratio: [cec, bfs], each: true, at_most: 0.58}
      - {setting: runnable, metric: simulated_time, ratio: [cec, brc], each: true, at_most: 0.78}
  domain_widens_the_lead_printed:
    text: >-
      As printed: CeC-DPOP's runtime grows more slowly with the domain size than the others'.
    paper: a smaller rate
    figure: cec_dpop/fig5b
    tests:
      - {metric: runtime, below: 1, as_printed: true,
         ratio: [{at: 30, ratio: [cec, dpop]}, {at: 5, ratio: [cec, dpop]}]}
      - {metric: runtime, below: 1, as_printed: true,
         ratio: [{at: 30, ratio: [cec, bfs]}, {at: 5, ratio: [cec, bfs]}]}
      - {metric: runtime, below: 1, as_printed: true,
         ratio: [{at: 30, ratio: [cec, brc]}, {at: 5, ratio: [cec, brc]}]}
  domain_widens_the_lead:
    text: CeC-DPOP's runtime grows more slowly with the domain size than the others'.
    paper: a smaller rate
    figure: cec_dpop/fig5b
    tests:
      - {setting: runnable, metric: runtime, below: 1,
         ratio: [{at: 30, ratio: [cec, dpop]}, {at: 5, ratio: [cec, dpop]}]}
      - {setting: runnable, metric: runtime, below: 1,
         ratio: [{at: 30, ratio: [cec, bfs]}, {at: 5, ratio: [cec, bfs]}]}
      - {setting: runnable, metric: runtime, below: 1,
         ratio: [{at: 30, ratio: [cec, brc]}, {at: 5, ratio: [cec, brc]}]}
  domain_brc_beats_dense_printed:
    text: >-
      As printed: BrC-DPOP takes less time than DPOP and BFS-DPOP as the domain size varies.
    paper: less
    figure: cec_dpop/fig5b
    tests:
      - {metric: runtime, ratio: [brc, dpop], below: 1, as_printed: true}
      - {metric: runtime, ratio: [brc, bfs], below: 1, as_printed: true}
  domain_brc_beats_dense:
    text: BrC-DPOP takes less time than DPOP and BFS-DPOP as the domain size varies.
    paper: less
    figure: cec_dpop/fig5b
    tests:
      - {setting: runnable, metric: runtime, ratio: [brc, dpop], below: 1}
      - {setting: runnable, metric: runtime, ratio: [brc, bfs], below: 1}
  domain_prunes_more_printed:
    text: >-
      As printed: with larger domains, pruning removes a larger share of the UTIL entries of the
      breadth-first tree.
    paper: more is pruned
    figure: cec_dpop/fig5b
    tests:
      - {metric: util_entries, below: 1, as_printed: true,
         ratio: [{at: 30, ratio: [cec, bfs]}, {at: 5, ratio: [cec, bfs]}]}
  domain_prunes_more:
    text: >-
      With larger domains, pruning removes a larger share of the UTIL entries of the breadth-first
      tree.
    paper: more is pruned
    figure: cec_dpop/fig5b
    tests:
      - {setting: runnable, metric: util_entries, below: 1,
         ratio: [{at: 30, ratio: [cec, bfs]}, {at: 5, ratio: [cec, bfs]}]}
  domain_jump_printed:
    text: >-
      As printed: as the domain size reaches 20, DPOP and BFS-DPOP slow down more sharply than
      CeC-DPOP.
    paper: a transition towards 20 values
    figure: cec_dpop/fig5b
    note: *smooth
    tests:
      - {metric: runtime, below: 1, as_printed: true,
         ratio: [{at: 20, ratio: [cec, dpop]}, {at: 15, ratio: [cec, dpop]}]}
      - {metric: runtime, below: 1, as_printed: true,
         ratio: [{at: 20, ratio: [cec, bfs]}, {at: 15, ratio: [cec, bfs]}]}
  domain_jump:
    text: As the domain size reaches 20, DPOP and BFS-DPOP slow down more sharply than CeC-DPOP.
    paper: a transition towards 20 values
    figure: cec_dpop/fig5b
    note: *smooth
    tests:
      - {setting: runnable, metric: runtime, below: 1,
         ratio: [{at: 20, ratio: [cec, dpop]}, {at: 15, ratio: [cec, dpop]}]}
      - {setting: runnable, metric: runtime, below: 1,
         ratio: [{at: 20, ratio: [cec, bfs]}, {at: 15, ratio: [cec, bfs]}]}
  density_faster_printed:
    text: >-
      As printed: at any density, CeC-DPOP takes at least 47% less time than DPOP, 35% less than
      BFS-DPOP and 10% less than BrC-DPOP.
    paper: 47-85%, 35-84%, 10-50% less
    figure: cec_dpop/fig5c
    note: *range
    tests:
      - {metric: runtime, ratio: [cec, dpop], each: true, at_most: 0.53, as_printed: true}
      - {metric: runtime, ratio: [cec, bfs], each: true, at_most: 0.65, as_printed: true}
      - {metric: runtime, ratio: [cec, brc], each: true, at_most: 0.9, as_printed: true}
  density_faster_than_dpop:
    text: At any density, CeC-DPOP takes at least 47% less time than DPOP.
    paper: 47-85% less
    figure: cec_dpop/fig5c
    note: *range
    tests:
      - {setting: runnable, metric: runtime, ratio: [cec, dpop], each: true, at_most: 0.53}
  density_faster_than_bfs:
    text: At any density, CeC-DPOP takes at least 35% less time than BFS-DPOP.
    paper: 35-84% less
    figure: cec_dpop/fig5c
    note: *range
    tests:
      - {setting: runnable, metric: runtime, ratio: [cec, bfs], each: true, at_most: 0.65}
  density_faster_than_brc:
    text: At any density, CeC-DPOP takes at least 10% less time than BrC-DPOP.
    paper: 10-50% less
    figure: cec_dpop/fig5c
    note: *range
    tests:
      - {setting: runnable, metric: runtime, ratio: [cec, brc], each: true, at_most: 0.9}
  density_faster_in_parallel:
    text: >-
      At any density, CeC-DPOP takes at least 47% less simulated time than DPOP, 35% less than
      BFS-DPOP and 10% less than BrC-DPOP.
    paper: 47-85%, 35-84%, 10-50% less
    figure: cec_dpop/fig5c
    note: *parallel
    tests:
      - {setting: runnable, metric: simulated_time, ratio: [cec, dpop], each: true, at_most: 0.53}
      - {setting: runnable, metric: simulated_time, ratio: [cec, bfs], each: true, at_most: 0.65}
      - {setting: runnable, metric: simulated_time, ratio: [cec, brc], each: true, at_most: 0.9}
  density_prunes_more_printed:
    text: >-
      As printed: in denser graphs, pruning removes a larger share of the UTIL entries of the
      breadth-first tree.
    paper: more is pruned
    figure: cec_dpop/fig5c
    tests:
      - {metric: util_entries, below: 1, as_printed: true,
         ratio: [{at: 0.9, ratio: [cec, bfs]}, {at: 0.1, ratio: [cec, bfs]}]}
  density_prunes_more:
    text: >-
      In denser graphs, pruning removes a larger share of the UTIL entries of the breadth-first
      tree.
    paper: more is pruned
    figure: cec_dpop/fig5c
    tests:
      - {setting: runnable, metric: util_entries, below: 1,
         ratio: [{at: 0.9, ratio: [cec, bfs]}, {at: 0.1, ratio: [cec, bfs]}]}
  density_more_parallel_printed:
    text: >-
      As printed: in denser graphs, a smaller share of CeC-DPOP's runtime lies on the critical path.
    paper: more parallelism
    figure: cec_dpop/fig5c
    tests:
      - series: cec
        ratio:
          - {at: 0.9, ratio: [{metric: simulated_time}, {metric: runtime}]}
          - {at: 0.1, ratio: [{metric: simulated_time}, {metric: runtime}]}
        below: 1
        as_printed: true
  density_more_parallel:
    text: In denser graphs, a smaller share of CeC-DPOP's runtime lies on the critical path.
    paper: more parallelism
    figure: cec_dpop/fig5c
    tests:
      - setting: runnable
        series: cec
        ratio:
          - {at: 0.9, ratio: [{metric: simulated_time}, {metric: runtime}]}
          - {at: 0.1, ratio: [{metric: simulated_time}, {metric: runtime}]}
        below: 1
  rlfa_faster_printed:
    text: >-
      As printed: on frequency assignment of any size, CeC-DPOP takes at least 27% less time than
      DPOP, 12% less than BFS-DPOP and 16% less than BrC-DPOP.
    paper: 27-75%, 12-66%, 16-35% less
    figure: cec_dpop/fig5d
    note: *range
    tests:
      - {metric: runtime, ratio: [cec, dpop], each: true, at_most: 0.73, as_printed: true}
      - {metric: runtime, ratio: [cec, bfs], each: true, at_most: 0.88, as_printed: true}
      - {metric: runtime, ratio: [cec, brc], each: true, at_most: 0.84, as_printed: true}
  rlfa_faster_than_dpop:
    text: On frequency assignment of any size, CeC-DPOP takes at least 27% less time than DPOP.
    paper: 27-75% less
    figure: cec_dpop/fig5d
    note: *range
    tests:
      - {setting: runnable, metric: runtime, ratio: [cec, dpop], each: true, at_most: 0.73}
  rlfa_faster_than_bfs:
    text: On frequency assignment of any size, CeC-DPOP takes at least 12% less time than BFS-DPOP.
    paper: 12-66% less
    figure: cec_dpop/fig5d
    note: *range
    tests:
      - {setting: runnable, metric: runtime, ratio: [cec, bfs], each: true, at_most: 0.88}
  rlfa_faster_than_brc:
    text: On frequency assignment of any size, CeC-DPOP takes at least 16% less time than BrC-DPOP.
    paper: 16-35% less
    figure: cec_dpop/fig5d
    note: *range
    tests:
      - {setting: runnable, metric: runtime, ratio: [cec, brc], each: true, at_most: 0.84}
  rlfa_faster_in_parallel:
    text: >-
      On frequency assignment of any size, CeC-DPOP takes at least 27% less simulated time than
      DPOP, 12% less than BFS-DPOP and 16% less than BrC-DPOP.
    paper: 27-75%, 12-66%, 16-35% less
    figure: cec_dpop/fig5d
    note: *parallel
    tests:
      - {setting: runnable, metric: simulated_time, ratio: [cec, dpop], each: true, at_most: 0.73}
      - {setting: runnable, metric: simulated_time, ratio: [cec, bfs], each: true, at_most: 0.88}
      - {setting: runnable, metric: simulated_time, ratio: [cec, brc], each: true, at_most: 0.84}
  random_smaller_messages_printed:
    text: >-
      As printed: on random problems, CeC-DPOP's UTIL messages are about 5% smaller than BrC-DPOP's.
    paper: around 5% smaller
    figure: cec_dpop/fig5a
    note: &about Around 5% is read as any saving of 2.5% or more.
    tests:
      - {metric: util_entries, ratio: [cec, brc], at_most: 0.975, as_printed: true}
      - {figure: cec_dpop/fig5b, metric: util_entries, at_most: 0.975, as_printed: true,
         ratio: [cec, brc]}
      - {figure: cec_dpop/fig5c, metric: util_entries, at_most: 0.975, as_printed: true,
         ratio: [cec, brc]}
  rlfa_smaller_messages_printed:
    text: >-
      As printed: on frequency assignment, CeC-DPOP's UTIL messages are about 5% smaller than
      BrC-DPOP's.
    paper: around 5% smaller
    figure: cec_dpop/fig5d
    note: *about
    tests:
      - {metric: util_entries, ratio: [cec, brc], at_most: 0.975, as_printed: true}
  random_smaller_messages:
    text: On random problems, CeC-DPOP's UTIL messages are about 5% smaller than BrC-DPOP's.
    paper: around 5% smaller
    figure: cec_dpop/fig5a
    note: *about
    tests:
      - {setting: runnable, metric: util_entries, ratio: [cec, brc], at_most: 0.975}
      - {setting: runnable, figure: cec_dpop/fig5b, metric: util_entries, at_most: 0.975,
         ratio: [cec, brc]}
      - {setting: runnable, figure: cec_dpop/fig5c, metric: util_entries, at_most: 0.975,
         ratio: [cec, brc]}
  rlfa_smaller_messages:
    text: On frequency assignment, CeC-DPOP's UTIL messages are about 5% smaller than BrC-DPOP's.
    paper: around 5% smaller
    figure: cec_dpop/fig5d
    note: *about
    tests:
      - {setting: runnable, metric: util_entries, ratio: [cec, brc], at_most: 0.975}
