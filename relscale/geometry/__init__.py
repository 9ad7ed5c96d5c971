"""Ellipsoids, whitening, and access to dense, sparse and mapped rows."""
