"""DPOP and its relatives."""
