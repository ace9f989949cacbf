rmb_dpop:
  pt_fb_stops_at_22:
    text: PT-FB solves random problems of up to 22 agents within 30 minutes, and no larger ones.
    paper: stops after 22 agents
    figure: rmb_dpop/fig3
    tests:
      - {metric: solved, within: 1800, series: pt_fb, at: [22], above: 0.5}
      - {metric: solved, within: 1800, series: pt_fb, at: [24], below: 0.5}
  dpop_stops_at_22:
    text: Held to 9 dimensions, DPOP solves most random problems of 22 agents, but not of 24.
    paper: stops after 22 agents
    figure: rmb_dpop/fig3
    tests:
      - {metric: max_dims, series: dpop9, at: [22], at_most: 9}
      - {metric: max_dims, series: dpop9, at: [24], above: 9}
  mb_reach:
    text: Within 30 minutes MB-DPOP gets no further than 26 agents at k=3, and reaches 30 at k=9.
    paper: 26 and 30 agents
    figure: rmb_dpop/fig3
    note: How far a solver gets depends on the implementation and the machine.
    tests:
      - {metric: solved, within: 1800, series: mb3, at: [28], below: 0.5}
      - {metric: solved, within: 1800, series: mb9, at: [30], above: 0.5}
  larger_k_fewer_passes:
    text: A larger k spares MB-DPOP many bounded passes.
    paper: fewer at k=9 than at k=3
    figure: rmb_dpop/fig3
    tests:
      - {metric: messages, ratio: [mb9, mb3], below: 1}
  fewer_messages:
    text: At the same k, RMB-DPOP sends fewer messages than MB-DPOP with the highest nodes cut.
    paper: far fewer
    figure: rmb_dpop/fig3
    note: &wide Tested from 26 agents on, where nearly every problem has a cluster at each k.
    tests:
      - {metric: messages, at: &large [26, 28, 30], ratio: [rmb3, mb3], below: 1}
      - {metric: messages, at: *large, ratio: [rmb6, mb6], below: 1}
      - {metric: messages, at: *large, ratio: [rmb9, mb9], below: 1}
  less_load:
    text: At the same k, RMB-DPOP has less network load than MB-DPOP with the highest nodes cut.
    paper: far less
    figure: rmb_dpop/fig3
    note: *wide
    tests:
      - {metric: network_load, at: *large, ratio: [rmb3, mb3], below: 1}
      - {metric: network_load, at: *large, ratio: [rmb6, mb6], below: 1}
      - {metric: network_load, at: *large, ratio: [rmb9, mb9], below: 1}
  faster:
    text: At the same k, RMB-DPOP is faster than MB-DPOP with the highest nodes cut.
    paper: far faster
    figure: rmb_dpop/fig3
    note: &witness >-
      Runtimes depend on the implementation. Here a message costs well under a microsecond, and
      RMB-DPOP pays for the witnesses that keep its VALUE phase within k dimensions.
    tests:
      - {metric: runtime, at: *large, ratio: [rmb3, mb3], below: 1}
      - {metric: runtime, at: *large, ratio: [rmb6, mb6], below: 1}
      - {metric: runtime, at: *large, ratio: [rmb9, mb9], below: 1}
  beats_lowest:
    text: >-
      At the same k, RMB-DPOP needs fewer messages, less load and less time than MB-DPOP with the
      lowest nodes cut.
    paper: far less of each
    figure: rmb_dpop/fig3
    tests:
      - {metric: messages, at: *large, ratio: [rmb3, low3], below: 1}
      - {metric: messages, at: *large, ratio: [rmb6, low6], below: 1}
      - {metric: messages, at: *large, ratio: [rmb9, low9], below: 1}
      - {metric: network_load, at: *large, ratio: [rmb3, low3], below: 1}
      - {metric: network_load, at: *large, ratio: [rmb6, low6], below: 1}
      - {metric: network_load, at: *large, ratio: [rmb9, low9], below: 1}
      - {metric: runtime, ratio: [rmb3, low3], below: 1}
      - {metric: runtime, at: *large, ratio: [rmb6, low6], below: 1}
      - {metric: runtime, at: *large, ratio: [rmb9, low9], below: 1}
  reaches_further:
    text: Within 30 minutes, RMB-DPOP solves larger problems than MB-DPOP at k=3 and at k=9.
    paper: past 26 and 30 agents
    figure: rmb_dpop/fig3
    tests:
      - {metric: solved, within: 1800, at: [28], difference: [rmb3, mb3], above: 0}
      - {metric: solved, within: 1800, at: [32], difference: [rmb9, mb9], above: 0}
  small_k_less_load:
    text: >-
      At 30 agents, RMB-DPOP with k=3 has less network load than MB-DPOP with k=6 and the highest
      nodes cut.
    paper: less
    figure: rmb_dpop/fig3
    tests:
      - {metric: network_load, at: [30], ratio: [rmb3, mb6], below: 1}
  small_k_less_load_lowest:
    text: >-
      At 30 agents, RMB-DPOP with k=3 has less network load than MB-DPOP with k=6 and the lowest
      nodes cut.
    paper: less
    figure: rmb_dpop/fig3
    tests:
      - {metric: network_load, at: [30], ratio: [rmb3, low6], below: 1}

  dpop_only_sparse:
    text: Held to 9 dimensions, DPOP solves density 0.1 and nothing denser.
    paper: only density 0.1
    figure: rmb_dpop/fig4
    note: This depends on our reading of the setting as 20 agents.
    tests:
      - {metric: max_dims, series: dpop9, at: [0.1], at_most: 9}
      - {metric: max_dims, series: dpop9, at: [0.2], above: 9}
  dense_fewer_messages:
    text: On dense problems RMB-DPOP sends fewer messages than MB-DPOP (highest) at each k.
    paper: fewer
    figure: rmb_dpop/fig4
    tests:
      - {metric: messages, at: &dense [0.4, 0.5], ratio: [rmb3, mb3], below: 1}
      - {metric: messages, at: *dense, ratio: [rmb6, mb6], below: 1}
      - {metric: messages, at: *dense, ratio: [rmb9, mb9], below: 1}
  dense_less_load:
    text: On dense problems RMB-DPOP has less load than MB-DPOP (highest) at each k.
    paper: less
    figure: rmb_dpop/fig4
    tests:
      - {metric: network_load, at: *dense, ratio: [rmb3, mb3], below: 1}
      - {metric: network_load, at: *dense, ratio: [rmb6, mb6], below: 1}
      - {metric: network_load, at: *dense, ratio: [rmb9, mb9], below: 1}
  dense_faster:
    text: On dense problems RMB-DPOP is faster than MB-DPOP (highest) at each k.
    paper: faster
    figure: rmb_dpop/fig4
    note: *witness
    tests:
      - {metric: runtime, at: *dense, ratio: [rmb3, mb3], below: 1}
      - {metric: runtime, at: *dense, ratio: [rmb6, mb6], below: 1}
      - {metric: runtime, at: *dense, ratio: [rmb9, mb9], below: 1}
  gap_widens:
    text: The lead of RMB-DPOP over MB-DPOP (highest) in messages grows with density.
    paper: grows
    figure: rmb_dpop/fig4
    tests:
      - metric: messages
        ratio: [{ratio: [rmb3, mb3], at: *dense}, {ratio: [rmb3, mb3], at: &sparse [0.1, 0.2]}]
        below: 1
      - metric: messages
        ratio: [{ratio: [rmb6, mb6], at: *dense}, {ratio: [rmb6, mb6], at: *sparse}]
        below: 1
      - metric: messages
        ratio: [{ratio: [rmb9, mb9], at: *dense}, {ratio: [rmb9, mb9], at: *sparse}]
        below: 1
  k6_less_load_than_k9:
    text: >-
      At densities 0.3 and 0.5, RMB-DPOP with k=6 has less network load than MB-DPOP with k=9 and
      the highest nodes cut.
    paper: less
    figure: rmb_dpop/fig4
    tests:
      - {metric: network_load, at: [0.3, 0.5], each: true, ratio: [rmb6, mb9], below: 1}
  k6_less_load_than_k9_lowest:
    text: >-
      At densities 0.3 and 0.5, RMB-DPOP with k=6 has less network load than MB-DPOP with k=9 and
      the lowest nodes cut.
    paper: less
    figure: rmb_dpop/fig4
    tests:
      - {metric: network_load, at: [0.3, 0.5], each: true, ratio: [rmb6, low9], below: 1}

  solved_in_15_minutes:
    text: At k=9 and density 0.5, RMB-DPOP solves over 90% in 15 minutes and MB-DPOP under 80%.
    paper: over 90% against under 80%
    figure: rmb_dpop/fig5
    note: How far a solver gets depends on the implementation and the machine.
    tests:
      - {metric: solved, within: 900, series: rmb9, above: 0.9}
      - {metric: solved, within: 900, series: mb9, below: 0.8}
  two_thirds_of_the_time:
    text: At k=9 and density 0.5, RMB-DPOP takes at most two thirds of the time of MB-DPOP.
    paper: 6 minutes against 9, to solve 60%
    figure: rmb_dpop/fig5
    note: *witness
    tests:
      - {metric: runtime, ratio: [rmb9, mb9], at_most: 0.667}

  scale_free_too_wide:
    text: Even at m1=2 the pseudo-tree is wider than 9, so DPOP solves no scale-free network.
    paper: width above 9
    figure: rmb_dpop/fig6
    tests:
      - {metric: max_dims, series: dpop9, at: [2], above: 9}
  scale_free_pt_fb:
    text: PT-FB does not scale on these networks, and fails by m1=4 within 30 minutes.
    paper: does not scale
    figure: rmb_dpop/fig6
    note: The paper names no point at which PT-FB fails; m1=4 is our reading.
    tests:
      - {metric: solved, within: 1800, series: pt_fb, at: [4], below: 0.5}
  scale_free_fewer_messages:
    text: On scale-free networks RMB-DPOP sends fewer messages than MB-DPOP (highest) at each k.
    paper: far fewer
    figure: rmb_dpop/fig6
    note: &linked Tested from m1=4 on; below that, most networks have no cluster at k=6 or k=9.
    tests:
      - {metric: messages, at: &many [4, 6, 8, 10], ratio: [rmb3, mb3], below: 1}
      - {metric: messages, at: *many, ratio: [rmb6, mb6], below: 1}
      - {metric: messages, at: *many, ratio: [rmb9, mb9], below: 1}
  scale_free_less_load:
    text: On scale-free networks RMB-DPOP has less load than MB-DPOP (highest) at each k.
    paper: far less
    figure: rmb_dpop/fig6
    note: *linked
    tests:
      - {metric: network_load, at: *many, ratio: [rmb3, mb3], below: 1}
      - {metric: network_load, at: *many, ratio: [rmb6, mb6], below: 1}
      - {metric: network_load, at: *many, ratio: [rmb9, mb9], below: 1}
  scale_free_faster:
    text: On scale-free networks RMB-DPOP is faster than MB-DPOP (highest) at each k.
    paper: far faster
    figure: rmb_dpop/fig6
    note: *witness
    tests:
      - {metric: runtime, at: *many, ratio: [rmb3, mb3], below: 1}
      - {metric: runtime, at: *many, ratio: [rmb6, mb6], below: 1}
      - {metric: runtime, at: *many, ratio: [rmb9, mb9], below: 1}
  scale_free_all_solved:
    text: Within 30 minutes, RMB-DPOP with k=9 solves the densest scale-free networks.
    paper: every point up to m1=10
    figure: rmb_dpop/fig6
    tests:
      - {metric: solved, within: 1800, series: rmb9, at: [10], above: 0.5}
  scale_free_reaches_further:
    text: Within 30 minutes, RMB-DPOP solves denser networks than MB-DPOP at k=3 and at k=9.
    paper: reaches a larger m1
    figure: rmb_dpop/fig6
    tests:
      - {metric: solved, within: 1800, at: [10], difference: [rmb9, mb9], above: 0}
      - {metric: solved, within: 1800, at: [6], difference: [rmb3, mb3], above: 0}
  scale_free_k6_against_k9:
    text: >-
      From m1=6 on, RMB-DPOP with k=6 has less network load than MB-DPOP (highest) with k=9, and
      about its runtime.
    paper: less load, similar time
    figure: rmb_dpop/fig6
    note: We read "similar" as within a factor of 2.
    tests:
      - {metric: network_load, at: [6, 8, 10], ratio: [rmb6, mb9], below: 1}
      - {metric: runtime, at: [6, 8, 10], ratio: [rmb6, mb9], above: 0.5, below: 2}

  each_mechanism_helps:
    text: On dense problems, each of DEM, ISM and the cache by itself saves MB-DPOP messages.
    paper: each helps
    figure: rmb_dpop/fig7
    note: Messages include those of the labelling phase, which ISM adds to.
    tests:
      - {metric: messages, at: *dense, ratio: [dem, mb], below: 1}
      - {metric: messages, at: *dense, ratio: [ism, mb], below: 1}
      - {metric: messages, at: *dense, ratio: [cache, mb], below: 1}
  dem_and_ism_combine:
    text: On dense problems, DEM and ISM together send fewer messages than either alone.
    paper: better together
    figure: rmb_dpop/fig7
    tests:
      - {metric: messages, at: *dense, ratio: [dem_ism, dem], below: 1}
      - {metric: messages, at: *dense, ratio: [dem_ism, ism], below: 1}
  cache_alone_is_slight:
    text: The cache by itself saves few messages.
    paper: a small gain
    figure: rmb_dpop/fig7
    note: We read "small" as under a quarter.
    tests:
      - {metric: messages, at: *dense, ratio: [cache, mb], above: 0.75}
  all_three_are_best:
    text: On dense problems, no part of the mechanisms sends fewer messages than all three together.
    paper: all three are best
    figure: rmb_dpop/fig7
    tests:
      - {metric: messages, at: *dense, ratio: [rmb, mb], below: 1}
      - {metric: messages, at: *dense, ratio: [rmb, dem], at_most: 1}
      - {metric: messages, at: *dense, ratio: [rmb, ism], at_most: 1}
      - {metric: messages, at: *dense, ratio: [rmb, cache], at_most: 1}
      - {metric: messages, at: *dense, ratio: [rmb, dem_ism], at_most: 1}
