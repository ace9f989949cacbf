"""Message delivery and counting, limits, and the table kernel."""
