"""Scores along any one or two parameters of the data."""
