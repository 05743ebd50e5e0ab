"""Thresholding-based subspace clustering."""

import math
from typing import Any

import numpy as np
from scipy import sparse

from .._utils.checks import Matrix, as_matrix, check_int
from .._utils.distinct import unit_rows
from .._utils.rows import stack, to_csr
from .._utils.threads import spans, thread_count
from ..graph.coefficients import Affinity
from ..pursuit.block import Residuals
from ..pursuit.driver import products
from .base import SelfExpressive

_ORTHOGONAL = 1e-6  # a cosine that gives no link
_ROWS = 384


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
        X, size, threads = unit_rows(as_matrix(X))[0], X.shape[0], thread_count(self.n_jobs)
        usual = size / self.n_clusters / 20 if self.n_clusters else 2 * math.log2(size)
        q = max(3, math.ceil(usual)) if self.q is None else check_int("q", self.q, 1)
        search, count = products(X, threads, often=False), max(1, min(q, size - 1))

        def link(rows: slice) -> sparse.coo_array:
            live = np.flatnonzero(search.norms[rows])
            found, cosines = search.closest(Residuals.whole(live + rows.start), count, _ORTHOGONAL)
            at = np.nonzero(cosines > _ORTHOGONAL)
            weights = np.exp(-2 * np.arccos(np.minimum(cosines[at], 1)))
            return sparse.coo_array(
                (weights, (live[at[0]], found[at])), (rows.stop - rows.start, size)
            )

        return to_csr(stack(self._map(link, spans(size, _ROWS), "blocks")))
