"""Thresholding-based subspace clustering."""

import math
from typing import Any

import numpy as np
from scipy import sparse

from .._utils.checks import (
    Matrix,
    check_int,
    without_empty_columns,
)
from .._utils.distinct import unit_rows
from .._utils.rows import dots
from .._utils.threads import thread_count
from ..graph.coefficients import Affinity
from ..pursuit.neighbors import Index
from .base import SelfExpressive


class TSC(SelfExpressive):
    """Thresholding-based subspace clustering (Heckel and Bölcskei, IEEE Trans. Inf. Theory 2015).

    Each point is linked to the `q` others at the smallest angles, with the weight exp(−2·angle).
    Those weights are its coefficients, though they do not add up to the point. Only angles count,
    so `normalize` changes nothing.

    Parameters
    ----------
    q : int, optional
        None is the authors' twentieth of a cluster's mean size, and at least 3. Without
        `n_clusters` it is 2·log₂ N.
    n_clusters, normalize, affinity, cut, n_jobs, progress, random_state
        As in `SelfExpressive`.
    """

    _takes_sparse = True

    def __init__(
        self,
        n_clusters: int | None = None,
        *,
        q: int | None = None,
        normalize: bool = True,
        affinity: Affinity | None = None,
        cut: str | None = None,
        n_jobs: int | None = None,
        progress: bool = False,
        random_state: Any = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.q = q
        self.normalize, self.affinity, self.cut = normalize, affinity, cut
        self.n_jobs, self.progress, self.random_state = n_jobs, progress, random_state

    def coefficients(self, X: Matrix) -> sparse.csr_array:
        X, size, threads = unit_rows(X)[0], X.shape[0], thread_count(self.n_jobs)
        usual = size / self.n_clusters / 20 if self.n_clusters else 2 * math.log2(size)
        q = max(3, math.ceil(usual)) if self.q is None else check_int("q", self.q, 1)
        X = without_empty_columns(X)
        with self._bar(size, "points") as advance:
            index, everyone = Index(X, threads, exact=True), np.arange(size)
            found = index.nearest(X, min(q, size - 1), everyone, threads, advance)
        cosines = np.column_stack([np.abs(dots(X, X[column])) for column in found.T])
        rows, places = np.nonzero(found >= 0)  # a point may be orthogonal to all the rest
        weights = np.exp(-2 * np.arccos(np.minimum(cosines[rows, places], 1)))
        return sparse.csr_array((weights, (rows, found[rows, places])), (size, size))
