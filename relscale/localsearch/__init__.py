"""Local search in smooth convex sets."""
