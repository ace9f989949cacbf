asym_dpop:
  table_sets_send_less_than_searches:
    text: With table sets, AsymDPOP's network load is far below that of each search.
    paper: far lower, no number
    note: Only the ordering is tested, pooled over the sizes that the search attempted.
    figure: asym_dpop/fig5
    tests:
      - {metric: network_load, ratio: [kp2, sync_abb], below: 1}
      - {metric: network_load, ratio: [kp2, atwb], below: 1}
      - {metric: network_load, ratio: [kp2, asym_pt_fb], below: 1}
      - {metric: network_load, ratio: [kp2, pt_isabb], below: 1}
      - {metric: network_load, ratio: [kp3, sync_abb], below: 1}
      - {metric: network_load, ratio: [kp3, atwb], below: 1}
      - {metric: network_load, ratio: [kp3, asym_pt_fb], below: 1}
      - {metric: network_load, ratio: [kp3, pt_isabb], below: 1}
  plain_sends_less_than_searches:
    text: Without table sets too, AsymDPOP's network load is far below that of each search.
    paper: far lower, no number
    note: The paper claims this for its variants together. Only the ordering is tested, pooled over the sizes that the search attempted.
    figure: asym_dpop/fig5
    tests:
      - {metric: network_load, ratio: [gnle, sync_abb], below: 1}
      - {metric: network_load, ratio: [gnle, atwb], below: 1}
      - {metric: network_load, ratio: [gnle, asym_pt_fb], below: 1}
      - {metric: network_load, ratio: [gnle, pt_isabb], below: 1}
  linear_messages:
    text: AsymDPOP's messages grow linearly with the number of agents.
    paper: linear
    note: Tested as at most one message each way on each edge of the tree.
    figure: asym_dpop/fig5
    tests:
      - {metric: messages, series: kp2, at: 8, at_most: 14}
      - {metric: messages, series: kp2, at: 16, at_most: 30}
      - {metric: messages, series: kp2, at: 24, at_most: 46}
  searches_stop_before_20_agents:
    text: The searches solve only problems with fewer than 20 agents.
    paper: under 20 agents
    note: The paper gives no time limit, so the test allows 30 minutes; a run stopped sooner counts as unknown. Reach depends on code and hardware.
    figure: asym_dpop/fig5
    tests:
      - {metric: solved, series: sync_abb, at: 20, within: 1800, below: 0.5}
      - {metric: solved, series: atwb, at: 20, within: 1800, below: 0.5}
      - {metric: solved, series: asym_pt_fb, at: 20, within: 1800, below: 0.5}
      - {metric: solved, series: pt_isabb, at: 20, within: 1800, below: 0.5}
  peav_stops_before_12_agents:
    text: PEAV-DPOP solves only problems with fewer than 12 agents.
    paper: under 12 agents
    note: The paper gives no time limit, so the test allows 30 minutes; a run stopped sooner counts as unknown. Reach depends on code and hardware. Our PEAV-DPOP never stores a join.
    figure: asym_dpop/fig5
    tests:
      - {metric: solved, series: peav_dpop, at: 12, within: 1800, below: 0.5}
  peav_needs_more_dimensions:
    text: Mirror variables give PEAV-DPOP tables of more dimensions than AsymDPOP's.
    paper: more
    figure: asym_dpop/fig5
    tests:
      - {metric: max_dims, difference: [peav_dpop, gnle], above: 0}
      - {metric: max_dims, difference: [peav_dpop, kp2], above: 0}
      - {metric: max_dims, difference: [peav_dpop, kp3], above: 0}
  table_sets_send_less_when_dense:
    text: On dense problems, table sets lower AsymDPOP's network load.
    paper: much lower, no number
    note: Dense is read as the upper half of the axis.
    figure: asym_dpop/fig6
    tests:
      - {metric: network_load, at: [0.7, 0.85, 1.0], ratio: [kp2, gnle], below: 1}
      - {metric: network_load, at: [0.7, 0.85, 1.0], ratio: [kp3, gnle], below: 1}
  table_sets_beat_baselines_when_dense:
    text: On dense problems, AsymDPOP with table sets has a lower network load than the five baselines.
    paper: much lower, no number
    note: Dense is read as the upper half of the axis. The paper does not say what the load is lower than; this is the wider reading.
    figure: asym_dpop/fig6
    tests:
      - {metric: network_load, at: [0.7, 0.85, 1.0], ratio: [kp2, sync_abb], below: 1}
      - {metric: network_load, at: [0.7, 0.85, 1.0], ratio: [kp2, atwb], below: 1}
      - {metric: network_load, at: [0.7, 0.85, 1.0], ratio: [kp2, asym_pt_fb], below: 1}
      - {metric: network_load, at: [0.7, 0.85, 1.0], ratio: [kp2, pt_isabb], below: 1}
      - {metric: network_load, at: [0.7, 0.85, 1.0], ratio: [kp2, peav_dpop], below: 1}
      - {metric: network_load, at: [0.7, 0.85, 1.0], ratio: [kp3, sync_abb], below: 1}
      - {metric: network_load, at: [0.7, 0.85, 1.0], ratio: [kp3, atwb], below: 1}
      - {metric: network_load, at: [0.7, 0.85, 1.0], ratio: [kp3, asym_pt_fb], below: 1}
      - {metric: network_load, at: [0.7, 0.85, 1.0], ratio: [kp3, pt_isabb], below: 1}
      - {metric: network_load, at: [0.7, 0.85, 1.0], ratio: [kp3, peav_dpop], below: 1}
  load_grows_slower_with_table_sets:
    text: As density rises, the network load grows more slowly with table sets than without.
    paper: much slower, no number
    figure: asym_dpop/fig6
    tests:
      - {metric: network_load, ratio: [{at: 1.0, ratio: [kp2, gnle]}, {at: 0.25, ratio: [kp2, gnle]}], below: 1}
      - {metric: network_load, ratio: [{at: 1.0, ratio: [kp3, gnle]}, {at: 0.25, ratio: [kp3, gnle]}], below: 1}
  tree_searches_read_less_when_dense:
    text: On dense problems, AsymPT-FB and PT-ISABB need fewer NCLOs than AsymDPOP.
    paper: fewer
    note: Dense is read as the upper half of the axis.
    figure: asym_dpop/fig6
    tests:
      - {metric: nclo, at: [0.7, 0.85, 1.0], ratio: [asym_pt_fb, gnle], below: 1}
      - {metric: nclo, at: [0.7, 0.85, 1.0], ratio: [asym_pt_fb, kp2], below: 1}
      - {metric: nclo, at: [0.7, 0.85, 1.0], ratio: [asym_pt_fb, kp3], below: 1}
      - {metric: nclo, at: [0.7, 0.85, 1.0], ratio: [pt_isabb, gnle], below: 1}
      - {metric: nclo, at: [0.7, 0.85, 1.0], ratio: [pt_isabb, kp2], below: 1}
      - {metric: nclo, at: [0.7, 0.85, 1.0], ratio: [pt_isabb, kp3], below: 1}
  small_batches_read_less:
    text: A smaller batch size lowers the NCLOs.
    paper: much lower, no number
    figure: asym_dpop/fig7
    tests:
      - {metric: nclo, ratio: [kp2_ke1, kp2_ke3], below: 1}
      - {metric: nclo, ratio: [kp3_ke1, kp3_ke3], below: 1}
  small_batches_store_more:
    text: A smaller batch size makes intermediate tables of more dimensions.
    paper: more
    note: Dimensions are small whole numbers and often tie, so the mean is tested, not the median.
    figure: asym_dpop/fig7
    tests:
      - {metric: max_dims, difference: [kp2_ke1, kp2_ke3], statistic: mean, above: 0}
      - {metric: max_dims, difference: [kp3_ke1, kp3_ke3], statistic: mean, above: 0}
  larger_k_p_does_worse:
    text: At each batch size, a larger k_p needs more NCLOs and tables of more dimensions.
    paper: much worse, no number
    figure: asym_dpop/fig7
    tests:
      - {metric: nclo, ratio: [kp3_ke1, kp2_ke1], above: 1}
      - {metric: nclo, ratio: [kp3_ke2, kp2_ke2], above: 1}
      - {metric: nclo, ratio: [kp3_ke3, kp2_ke3], above: 1}
      - {metric: max_dims, difference: [kp3_ke1, kp2_ke1], statistic: mean, above: 0}
      - {metric: max_dims, difference: [kp3_ke2, kp2_ke2], statistic: mean, above: 0}
      - {metric: max_dims, difference: [kp3_ke3, kp2_ke3], statistic: mean, above: 0}
  searches_leak_more_when_tight:
    text: Each search loses more privacy as tightness rises.
    paper: rises
    figure: asym_dpop/fig8
    tests:
      - {metric: privacy_loss, series: sync_abb, difference: [{at: 0.8}, {at: 0.1}], above: 0}
      - {metric: privacy_loss, series: atwb, difference: [{at: 0.8}, {at: 0.1}], above: 0}
      - {metric: privacy_loss, series: asym_pt_fb, difference: [{at: 0.8}, {at: 0.1}], above: 0}
      - {metric: privacy_loss, series: pt_isabb, difference: [{at: 0.8}, {at: 0.1}], above: 0}
  inference_leaks_less_when_tight:
    text: With k_p of 3 or more, AsymDPOP loses less privacy as tightness rises.
    paper: falls
    figure: asym_dpop/fig8
    tests:
      - {metric: privacy_loss, series: kp3, difference: [{at: 0.8}, {at: 0.1}], below: 0}
      - {metric: privacy_loss, series: kp4, difference: [{at: 0.8}, {at: 0.1}], below: 0}
  k_p_2_leaks_half:
    text: With k_p=2, AsymDPOP loses almost half of the privacy.
    paper: almost 0.5
    note: Almost half is read as 0.45 to 0.5.
    figure: asym_dpop/fig8
    tests:
      - {metric: privacy_loss, series: kp2, each: true, at_least: 0.45, at_most: 0.5}
  larger_k_p_leaks_least_when_tight:
    text: At high tightness, AsymDPOP with k_p of 3 or more loses less privacy than with k_p=2, and than each search.
    paper: much less, no number
    note: High is read as the top quarter of the axis.
    figure: asym_dpop/fig8
    tests:
      - {metric: privacy_loss, at: [0.7, 0.8], ratio: [kp3, kp2], below: 1}
      - {metric: privacy_loss, at: [0.7, 0.8], ratio: [kp3, sync_abb], below: 1}
      - {metric: privacy_loss, at: [0.7, 0.8], ratio: [kp3, atwb], below: 1}
      - {metric: privacy_loss, at: [0.7, 0.8], ratio: [kp3, asym_pt_fb], below: 1}
      - {metric: privacy_loss, at: [0.7, 0.8], ratio: [kp3, pt_isabb], below: 1}
      - {metric: privacy_loss, at: [0.7, 0.8], ratio: [kp4, kp2], below: 1}
      - {metric: privacy_loss, at: [0.7, 0.8], ratio: [kp4, sync_abb], below: 1}
      - {metric: privacy_loss, at: [0.7, 0.8], ratio: [kp4, atwb], below: 1}
      - {metric: privacy_loss, at: [0.7, 0.8], ratio: [kp4, asym_pt_fb], below: 1}
      - {metric: privacy_loss, at: [0.7, 0.8], ratio: [kp4, pt_isabb], below: 1}
