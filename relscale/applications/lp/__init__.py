"""General linear programs."""
