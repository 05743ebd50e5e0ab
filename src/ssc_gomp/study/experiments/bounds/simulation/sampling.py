"""Draws from the union-of-subspaces model at a cost that does not grow with n.

Pursuit sees only inner products and n, so any rotation of the data will do. The blocks
Q_0, ..., Q_L that span the signals become the first coordinates. The noise in all the others
enters only through its Gram matrix, a Wishart matrix, and is replaced by its Bartlett factor.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ssc_gomp.theory._setting import Setting

Array = NDArray[np.float64]

# The point whose neighbours are sought. Its cluster is the first `cluster_size` rows.
QUERY = 0


class Sample(NamedTuple):
    points: Array
    signals: Array
    noise: Array
    spare_noise: Array  # further independent noise vectors, in the same coordinates
    basis: Array  # orthonormal rows that span the query's subspace


class Sampler:
    """Equal clusters with equal pairwise affinity, as in `datasets.make_subspaces`."""

    def __init__(self, setting: Setting, spare: int = 0) -> None:
        s = self.setting = setting
        n_clusters, left_over = divmod(s.n_points, s.cluster_size)
        self._span = (n_clusters + 1) * s.d
        if left_over or n_clusters < 2 or s.n < self._span:
            raise ValueError(
                "simulation needs two or more clusters of equal size and "
                f"n >= (clusters + 1) * d, not {setting}"
            )
        rows = s.n_points + spare
        rank = min(rows, s.n - self._span)
        self._gaussian = np.tri(rows, self._span + rank, self._span - 1, dtype=bool)
        self._n_gaussian = int(self._gaussian.sum())
        self._diagonal = np.arange(rank)
        blocks = np.eye(self._span, self._span + rank).reshape(n_clusters + 1, s.d, -1)
        self._bases = np.sqrt(s.rho) * blocks[0] + np.sqrt(1 - s.rho) * blocks[1:]

    def draw(self, rng: np.random.Generator) -> Sample:
        s, i = self.setting, self._diagonal
        scale = s.sigma / np.sqrt(s.n)
        noise = np.zeros(self._gaussian.shape)
        noise[self._gaussian] = scale * rng.standard_normal(self._n_gaussian)
        noise[i, self._span + i] = scale * np.sqrt(rng.chisquare(s.n - self._span - i))
        weights = rng.standard_normal((len(self._bases), s.cluster_size, s.d))
        weights /= np.linalg.norm(weights, axis=2, keepdims=True)
        signals = (weights @ self._bases).reshape(s.n_points, -1)
        noise, spare = noise[: s.n_points], noise[s.n_points :]
        return Sample(signals + noise, signals, noise, spare, self._bases[0])
