"""Subset sum: exactly, and through the reduction to balls."""
