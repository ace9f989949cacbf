art_gd2p:
  sparse_art_beats_fdsp:
    text: On sparse problems ART-GD2P saves more operations than FDSP.
    paper: FDSP does worse
    figure: art_gd2p/fig6
    tests:
      - {metric: pruned_rate, setting: low_arity, difference: [art, fdsp], above: 0}
      - {metric: pruned_rate, setting: high_arity, difference: [art, fdsp], above: 0}
      - {metric: concurrent_speedup, setting: low_arity, difference: [art, fdsp], above: 0}
      - {metric: concurrent_speedup, setting: high_arity, difference: [art, fdsp], above: 0}
  sparse_art_saves_95:
    text: On sparse problems ART-GD2P saves between 95% and 99.9% of the concurrent operations.
    paper: about 95% to 99.9%
    figure: art_gd2p/fig6
    note: The mean at each point must round to a number in this range.
    tests:
      - metric: concurrent_speedup
        setting: low_arity
        series: art
        statistic: mean
        each: true
        at_least: 94.5
        at_most: 99.95
      - metric: concurrent_speedup
        setting: high_arity
        series: art
        statistic: mean
        each: true
        at_least: 94.5
        at_most: 99.95
  sparse_art_beats_lists:
    text: On sparse problems ART-GD2P saves more operations than GDP and GD2P.
    paper: far ahead of its rivals
    figure: art_gd2p/fig6
    tests:
      - {metric: pruned_rate, setting: low_arity, difference: [art, gdp], above: 0}
      - {metric: pruned_rate, setting: high_arity, difference: [art, gdp], above: 0}
      - {metric: concurrent_speedup, setting: low_arity, difference: [art, gdp], above: 0}
      - {metric: concurrent_speedup, setting: high_arity, difference: [art, gdp], above: 0}
      - {metric: pruned_rate, setting: low_arity, difference: [art, gd2p], above: 0}
      - {metric: pruned_rate, setting: high_arity, difference: [art, gd2p], above: 0}
      - {metric: concurrent_speedup, setting: low_arity, difference: [art, gd2p], above: 0}
      - {metric: concurrent_speedup, setting: high_arity, difference: [art, gd2p], above: 0}
  sparse_gd2p_beats_gdp:
    text: On sparse problems GD2P saves more operations than GDP.
    paper: a marked gain
    figure: art_gd2p/fig6
    tests:
      - {metric: pruned_rate, setting: low_arity, difference: [gd2p, gdp], above: 0}
      - {metric: pruned_rate, setting: high_arity, difference: [gd2p, gdp], above: 0}
      - {metric: concurrent_speedup, setting: low_arity, difference: [gd2p, gdp], above: 0}
      - {metric: concurrent_speedup, setting: high_arity, difference: [gd2p, gdp], above: 0}

  dense_gdp_last:
    text: On dense problems GDP saves fewer operations than each other method, at every point.
    paper: strictly dominated
    figure: art_gd2p/fig7
    tests:
      - {metric: pruned_rate, setting: low_arity, difference: [gd2p, gdp], each: true, above: 0}
      - {metric: pruned_rate, setting: high_arity, difference: [gd2p, gdp], each: true, above: 0}
      - {metric: concurrent_speedup, setting: low_arity, difference: [gd2p, gdp], each: true, above: 0}
      - {metric: concurrent_speedup, setting: high_arity, difference: [gd2p, gdp], each: true, above: 0}
      - {metric: pruned_rate, setting: low_arity, difference: [fdsp, gdp], each: true, above: 0}
      - {metric: pruned_rate, setting: high_arity, difference: [fdsp, gdp], each: true, above: 0}
      - {metric: concurrent_speedup, setting: low_arity, difference: [fdsp, gdp], each: true, above: 0}
      - {metric: concurrent_speedup, setting: high_arity, difference: [fdsp, gdp], each: true, above: 0}
      - {metric: pruned_rate, setting: low_arity, difference: [art, gdp], each: true, above: 0}
      - {metric: pruned_rate, setting: high_arity, difference: [art, gdp], each: true, above: 0}
      - {metric: concurrent_speedup, setting: low_arity, difference: [art, gdp], each: true, above: 0}
      - {metric: concurrent_speedup, setting: high_arity, difference: [art, gdp], each: true, above: 0}
  dense_gap_widens:
    text: FDSP's lead over GD2P is larger on dense problems than on sparse ones.
    paper: the gaps widen
    figure: art_gd2p/fig7
    tests:
      - metric: pruned_rate
        setting: low_arity
        difference: &gaps
          - {difference: [fdsp, gd2p]}
          - {figure: art_gd2p/fig6, difference: [fdsp, gd2p]}
        above: 0
      - metric: pruned_rate
        setting: high_arity
        difference: *gaps
        above: 0
      - metric: concurrent_speedup
        setting: low_arity
        difference: *gaps
        above: 0
      - metric: concurrent_speedup
        setting: high_arity
        difference: *gaps
        above: 0
  dense_art_first:
    text: On dense problems ART-GD2P saves the most operations, at every point.
    paper: best on all tasks
    figure: art_gd2p/fig7
    tests:
      - {metric: pruned_rate, setting: low_arity, difference: [art, gdp], each: true, above: 0}
      - {metric: pruned_rate, setting: high_arity, difference: [art, gdp], each: true, above: 0}
      - {metric: concurrent_speedup, setting: low_arity, difference: [art, gdp], each: true, above: 0}
      - {metric: concurrent_speedup, setting: high_arity, difference: [art, gdp], each: true, above: 0}
      - {metric: pruned_rate, setting: low_arity, difference: [art, gd2p], each: true, above: 0}
      - {metric: pruned_rate, setting: high_arity, difference: [art, gd2p], each: true, above: 0}
      - {metric: concurrent_speedup, setting: low_arity, difference: [art, gd2p], each: true, above: 0}
      - {metric: concurrent_speedup, setting: high_arity, difference: [art, gd2p], each: true, above: 0}
      - {metric: pruned_rate, setting: low_arity, difference: [art, fdsp], each: true, above: 0}
      - {metric: pruned_rate, setting: high_arity, difference: [art, fdsp], each: true, above: 0}
      - {metric: concurrent_speedup, setting: low_arity, difference: [art, fdsp], each: true, above: 0}
      - {metric: concurrent_speedup, setting: high_arity, difference: [art, fdsp], each: true, above: 0}

  gdp_loses_20:
    text: Dense function nodes cost GDP about 20 points of pruned rate.
    paper: nearly 20%
    figure: art_gd2p/fig8
    note: &axis >-
      Measured from 0 to 50 dense nodes. That end, and the floor of the power law, are inferred
      with the paper's losses in view, so agreement is weak evidence. A round number is allowed a
      fifth either way.
    tests:
      - metric: pruned_rate
        series: gdp
        difference: [{at: 0}, {at: 50}]
        statistic: mean
        at_least: 16
        at_most: 24
  gd2p_loses_4:
    text: Dense function nodes cost GD2P no more than about 4 points of pruned rate.
    paper: only 4%
    figure: art_gd2p/fig8
    note: *axis
    tests:
      - metric: pruned_rate
        series: gd2p
        difference: [{at: 0}, {at: 50}]
        statistic: mean
        at_most: 4.8
  gd2p_more_robust:
    text: Dense function nodes cost GD2P less than they cost GDP.
    paper: much more robust
    figure: art_gd2p/fig8
    tests:
      - metric: pruned_rate
        difference: [{at: 50, difference: [gd2p, gdp]}, {at: 0, difference: [gd2p, gdp]}]
        above: 0
  art_hardly_loses:
    text: Dense function nodes cost ART-GD2P next to nothing.
    paper: hardly any loss
    figure: art_gd2p/fig8
    note: The paper gives no number; under one point, from 0 to 50 dense nodes, is our reading.
    tests:
      - metric: pruned_rate
        series: art
        difference: [{at: 0}, {at: 50}]
        statistic: mean
        below: 1

  netrad_gdp_slowest:
    text: On NetRad, GDP is the slowest of the four pruning methods.
    paper: GDP does poorly
    figure: art_gd2p/fig9
    note: &times Runtimes depend on the implementation; the operation counts do not.
    tests:
      - {metric: runtime, setting: radars48, ratio: [gd2p, gdp], below: 1}
      - {metric: runtime, setting: radars96, ratio: [gd2p, gdp], below: 1}
      - {metric: runtime, setting: radars48, ratio: [fdsp, gdp], below: 1}
      - {metric: runtime, setting: radars96, ratio: [fdsp, gdp], below: 1}
      - {metric: runtime, setting: radars48, ratio: [art, gdp], below: 1}
      - {metric: runtime, setting: radars96, ratio: [art, gdp], below: 1}
  netrad_gdp_grows:
    text: GDP's runtime grows with the number of phenomena on both grids.
    paper: grows quickly
    figure: art_gd2p/fig9
    tests:
      - {metric: runtime, setting: radars48, series: gdp, ratio: [{at: 96}, {at: 48}], above: 1}
      - {metric: runtime, setting: radars96, series: gdp, ratio: [{at: 192}, {at: 96}], above: 1}
  netrad_gd2p_half:
    text: GD2P needs only about half of GDP's runtime.
    paper: about 1/2
    figure: art_gd2p/fig9
    note: &round Up to a fifth more is allowed. Runtimes depend on the implementation.
    tests:
      - {metric: runtime, setting: radars48, ratio: [gd2p, gdp], at_most: 0.6}
      - {metric: runtime, setting: radars96, ratio: [gd2p, gdp], at_most: 0.6}
  netrad_art_eighth:
    text: ART-GD2P, here with t=0.1, needs only about an eighth of GDP's runtime.
    paper: about 1/8
    figure: art_gd2p/fig9
    note: *round
    tests:
      - {metric: runtime, setting: radars48, ratio: [art, gdp], at_most: 0.15}
      - {metric: runtime, setting: radars96, ratio: [art, gdp], at_most: 0.15}
  netrad_fdsp_beats_lists:
    text: FDSP is faster than GDP and GD2P.
    paper: ahead of domain pruning
    figure: art_gd2p/fig9
    note: *times
    tests:
      - {metric: runtime, setting: radars48, ratio: [fdsp, gdp], below: 1}
      - {metric: runtime, setting: radars96, ratio: [fdsp, gdp], below: 1}
      - {metric: runtime, setting: radars48, ratio: [fdsp, gd2p], below: 1}
      - {metric: runtime, setting: radars96, ratio: [fdsp, gd2p], below: 1}
  netrad_art_beats_fdsp:
    text: ART-GD2P, here with t=0.1, is faster than FDSP.
    paper: FDSP is dominated
    figure: art_gd2p/fig9
    note: *times
    tests:
      - {metric: runtime, setting: radars48, ratio: [art, fdsp], below: 1}
      - {metric: runtime, setting: radars96, ratio: [art, fdsp], below: 1}
  larger_t_is_faster:
    text: A larger step size shortens both ART-GD2P's preprocessing and its pruning.
    paper: both phases shrink
    figure: art_gd2p/fig9
    note: >-
      Compares t=0.1 with t=0.01. Here tree nodes are made when first reached, as part of pruning,
      so preprocessing is sorting alone.
    tests:
      - {metric: preprocessing_time, setting: radars48, ratio: [art, art_small], below: 1}
      - {metric: preprocessing_time, setting: radars96, ratio: [art, art_small], below: 1}
      - {metric: pruning_time, setting: radars48, ratio: [art, art_small], below: 1}
      - {metric: pruning_time, setting: radars96, ratio: [art, art_small], below: 1}
