"""Pictures of problems and of the papers' worked examples."""
