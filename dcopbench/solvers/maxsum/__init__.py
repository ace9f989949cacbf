"""Max-sum and its accelerations."""
