"""The drawing pages, each as a `PAGE`, and the geometry that several of them draw."""
