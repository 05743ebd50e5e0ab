"""Subspace clustering that chooses its own settings."""

from .doubt import doubts
from .estimator import AutoSubspaceClustering

__all__ = ["AutoSubspaceClustering", "doubts"]
