"""The greatest ellipsoid inside a polytope."""
