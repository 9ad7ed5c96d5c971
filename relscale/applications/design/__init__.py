"""Optimal design of experiments: D and A by the rounding family, c by the line family."""
