name: files
summary: Every instance file in a folder or matching a glob
_target_: dcopbench.generators.files.files
revision: 1
path: ???
