"""Complete searches, as compiled agents."""
