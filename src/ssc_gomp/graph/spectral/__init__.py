"""Normalised spectral clustering of a sparse graph. Internal."""

from .eigen import leading_eigenpairs
from .kmeans import kmeans
from .partition import spectral_partition

__all__ = ["kmeans", "leading_eigenpairs", "spectral_partition"]
