"""Figs. 2-6: the variants on a grid of affinity, density and noise."""
