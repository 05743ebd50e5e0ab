"""Low-rank subspace clustering, in closed form."""

from typing import Any

import numpy as np

from .._utils.checks import Matrix, check_positive
from .._utils.rows import product
from .._utils.threads import thread_count
from ..graph.coefficients import Affinity
from .algebra import principal
from .base import SelfExpressive


class LRSC(SelfExpressive):
    """Low-rank subspace clustering (Favaro, Vidal and Ravichandran, CVPR 2011).

    It minimises ‖C‖_* + `tau`/2·‖X − CX‖² over symmetric C, in closed form. The authors' affinity
    is |C|, which is cut as "symmetric" is.

    Parameters
    ----------
    tau : float > 0, optional
        Directions of X whose singular value is under 1/√tau count as noise. None is the authors'
        100/s₁², with s₁ the largest.
    n_clusters, normalize, affinity, cut, n_jobs, progress, random_state
        As in `SelfExpressive`.
    """

    _takes_sparse = _holds_pairs = True

    def __init__(
        self,
        n_clusters: int | None = None,
        *,
        tau: float | None = None,
        normalize: bool = True,
        affinity: Affinity | None = None,
        cut: str | None = None,
        n_jobs: int | None = None,
        progress: bool = False,
        random_state: Any = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.tau = tau
        self.normalize, self.affinity, self.cut = normalize, affinity, cut
        self.n_jobs, self.progress, self.random_state = n_jobs, progress, random_state

    def coefficients(self, X: Matrix) -> np.ndarray:
        tau = None if self.tau is None else check_positive("tau", self.tau)
        Q, s = principal(X)
        weights = 1 - 1 / ((tau or 100 / s[0] ** 2) * s**2)
        Q = Q[:, weights > 0]
        return product(Q * weights[weights > 0], Q.T, thread_count(self.n_jobs))
