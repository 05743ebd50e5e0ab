"""Spectral clustering of a graph with islands, or with very many points."""

import numpy as np
from scipy import sparse

from ..._utils.rows import eigenpairs, to_sphere
from ..spectral import kmeans, leading_eigenpairs
from .merging import pieces

_MANY = 128  # clusters
_COARSE = 20_000  # points, above which eigenvectors come from a coarser graph
_PIECE, _SMOOTHING = 16, 8  # its points for each node, and the steps that hide their borders


def spectral(graph: sparse.csr_array, k: int, rng: np.random.Generator) -> np.ndarray:
    """Spectral clustering that is not misled by islands.

    An island takes up an eigenvector, and pushes a cluster's own past the first k. So a few more
    are taken. Once the rows have unit length, the island's direction is among the weakest.
    """
    count = min(k + min(2 + k // 3, 6), graph.shape[0])
    vectors = eigenvectors(graph, count, rng)
    rows = to_sphere(vectors * np.where(np.arange(count) < k, 1, 0.5))
    energy, axes = eigenpairs(rows.T @ rows)
    return kmeans(to_sphere(rows @ (axes[:, :k] / np.sqrt(energy[:k]))), k, rng, restarts=3)


def too_many(size: int, k: int) -> bool:
    """Whether k eigenvectors, and k-means on them, would take far longer than a graph's cuts."""
    return k > _MANY and size * k > 5 * 10**5


def eigenvectors(graph: sparse.csr_array, count: int, rng: np.random.Generator) -> np.ndarray:
    """On many points, those of the graph between small pieces, spread out and smoothed."""
    if (size := graph.shape[0]) <= max(_COARSE, 100 * count):
        return leading_eigenpairs(graph, count, rng, gaps_only=True)[1]
    piece = pieces(graph, size // _PIECE, rng)
    members = sparse.csr_array((np.ones(size), piece, np.arange(size + 1)))
    coarse = sparse.csr_array(members.T @ (graph @ members))
    vectors = leading_eigenpairs(coarse, count, rng, gaps_only=True)[1]
    values = (vectors / np.sqrt(coarse.sum(axis=1) + 1e-300)[:, None])[piece]
    degrees = graph.sum(axis=1)[:, None] + 1e-300
    for _ in range(_SMOOTHING):
        values = graph @ values / degrees
    return values * np.sqrt(degrees)
