"""Statistics, figures, claims and the report, from records alone."""
