"""Graphs of neighbours, their cuts into every count, and the quality of a partition. Internal."""
