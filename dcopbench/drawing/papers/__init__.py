"""The papers' worked examples. Each module types in an example's inputs, and computes the rest."""
