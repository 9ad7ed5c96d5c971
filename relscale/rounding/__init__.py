"""Ellipsoids around and inside the convex hull of points."""
