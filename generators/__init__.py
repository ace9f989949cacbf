"""Problem generators, one module per family; installed as dcopbench.generators."""
