"""Hydra config groups; installed as dcopbench.conf."""
