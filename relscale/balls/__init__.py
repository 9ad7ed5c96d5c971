"""Intersections of balls: feasibility, inclusion and the farthest point."""
