"""A point in all of some convex sets, or multipliers that prove there is none."""
