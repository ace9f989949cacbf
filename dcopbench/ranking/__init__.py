"""Frozen sets of instances, what is stored on them, and where a solver stands among the rest."""
