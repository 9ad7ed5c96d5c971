"""Packing and covering: linear programs with non-negative data."""
