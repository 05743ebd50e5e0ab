"""Neighbour selection. Only `gomp` is public."""

from .api import GOMPResult, gomp
from .driver import Trace, pursue
from .rule import Rule

__all__ = ["GOMPResult", "Rule", "Trace", "gomp", "pursue"]
