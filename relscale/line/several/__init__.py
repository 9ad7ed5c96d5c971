"""The line problem with several directions at once, which share the rows' weights."""
