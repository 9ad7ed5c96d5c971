"""Sublinear minimisation in relative scale, by subgradients and by smoothing."""
