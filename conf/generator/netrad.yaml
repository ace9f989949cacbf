name: netrad
summary: Radars on a grid that scan weather phenomena
_target_: dcopbench.generators.netrad.netrad
revision: 1
rows: 6
cols: 8
phenomena: 96
min_weight: 1.0
