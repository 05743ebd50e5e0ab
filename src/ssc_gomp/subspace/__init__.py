"""Subspace models of clusters, and the coordinates that they live in. Internal."""
