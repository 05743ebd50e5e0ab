"""Thresholding-based subspace clustering."""

import math
from typing import Any

import numpy as np
from scipy import sparse

from .._utils.checks import Matrix, as_matrix, check_int
from .._utils.devices import Device, open_device
from .._utils.distinct import unit_rows
from .._utils.memory import check_room
from .._utils.threads import thread_count
from ..graph.coefficients import Affinity
from ..pursuit.driver import closest_points
from .base import SelfExpressive

_LINK = 130  # bytes for each link: the weights, the graph, and their copies
_ORTHOGONAL = 1e-6  # a cosine that gives no link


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
    device
        As in `GOMPClustering`.
    n_clusters, normalize, affinity, cut, n_jobs, progress, random_state
        As in `SelfExpressive`.
    """

    _takes_sparse = True
    device: Any = None  # for a pickle from before this parameter

    def __init__(
        self,
        n_clusters: int | None = None,
        *,
        q: int | None = None,
        normalize: bool = True,
        affinity: Affinity | None = None,
        cut: str | None = None,
        device: Any = None,
        n_jobs: int | None = None,
        progress: bool = False,
        random_state: Any = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.q = q
        self.normalize, self.affinity, self.cut = normalize, affinity, cut
        self.device = device
        self.n_jobs, self.progress, self.random_state = n_jobs, progress, random_state

    def coefficients(self, X: Matrix) -> sparse.csr_array:
        X, size, threads = unit_rows(as_matrix(X))[0], X.shape[0], thread_count(self.n_jobs)
        usual = size / self.n_clusters / 20 if self.n_clusters else 2 * math.log2(size)
        q = max(3, math.ceil(usual)) if self.q is None else check_int("q", self.q, 1)
        check_room(_LINK * size * min(q, size), f"TSC with q={q:,}", "Give a smaller q.")
        with self._bar(size, "points") as advance:
            links = closest_points(X, q, _ORTHOGONAL, threads, advance, self._device())
        links.data = np.exp(-2 * np.arccos(np.minimum(links.data, 1)))
        return links

    def _device(self) -> Device | None:
        return open_device(self.device)
