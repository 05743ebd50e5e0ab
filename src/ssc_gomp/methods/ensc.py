"""Elastic-net subspace clustering, by working sets."""

from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from .._utils.checks import Matrix, as_matrix, check_int, check_positive, check_real
from .._utils.devices import Device, open_device
from .._utils.rows import stack, to_csr
from .._utils.threads import spans, thread_count
from ..graph.coefficients import Affinity
from ..pursuit.driver import products
from .base import SelfExpressive
from .elastic_net import solve

_ROWS = 512  # solved side by side, at most


class EnSC(SelfExpressive):
    """Elastic-net subspace clustering (You, Li, Robinson and Vidal, CVPR 2016).

    Each point's coefficients minimise τ‖c‖₁ + (1 − τ)/2·‖c‖² + γ_i/2·‖x_i − cX‖², with c_i = 0.
    Here γ_i = `gamma`·τ/μ_i, and μ_i is the largest |x_i·x_j| with j ≠ i. They are the exact
    minimum, whereas the authors' toolbox keeps 50 a row at most. The authors' affinity is
    "unit_rows"; on MNIST they take "nearest".

    Parameters
    ----------
    gamma : float > 1
        Smaller for more noise, and fewer neighbours.
    tau : float in (0, 1]
        1 is the lasso. Less gives more neighbours, and a better connected graph.
    max_iter : int
        Rounds, in each of which 24 or more points join a point's working set.
    tol : float
        The share by which a point outside that set may break the optimality condition.
    device
        As in `GOMPClustering`. The working sets are solved on the CPU.
    n_clusters, normalize, affinity, cut, n_jobs, progress, random_state
        As in `SelfExpressive`.

    Attributes
    ----------
    n_iter_ : int
    """

    _own_affinity = "unit_rows"
    _takes_sparse = True
    device: Any = None  # for a pickle from before this parameter

    def __init__(
        self,
        n_clusters: int | None = None,
        *,
        gamma: float = 50.0,
        tau: float = 1.0,
        max_iter: int = 100,
        tol: float = 1e-6,
        normalize: bool = True,
        affinity: Affinity | None = None,
        cut: str | None = None,
        device: Any = None,
        n_jobs: int | None = None,
        progress: bool = False,
        random_state: Any = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.gamma = gamma
        self.tau = tau
        self.max_iter = max_iter
        self.tol = tol
        self.normalize, self.affinity, self.cut = normalize, affinity, cut
        self.device = device
        self.n_jobs, self.progress, self.random_state = n_jobs, progress, random_state

    def coefficients(self, X: Matrix) -> sparse.csr_array:
        if (gamma := check_positive("gamma", self.gamma)) <= 1:
            raise ValueError(f"gamma must be above 1, or every coefficient is 0; got {gamma!r}.")
        tau = check_real("tau", check_positive("tau", self.tau), 0, 1)
        rounds, tol = check_int("max_iter", self.max_iter, 1), check_real("tol", self.tol, 0)
        search = products(as_matrix(X), thread_count(self.n_jobs), True, self._device())
        parts = spans(X.shape[0], min(_ROWS, max(_ROWS // 4, X.shape[0] // 8)))
        blocks = [np.arange(rows.start, rows.stop) for rows in parts]
        solved = self._map(partial(solve, search, gamma, tau, rounds, tol), blocks, "blocks")
        self.n_iter_ = max(1, *(block.rounds for block in solved))
        if unfinished := sum(block.unfinished for block in solved):
            self._unconverged(rounds, f" for {unfinished:,} points")
        return stack([to_csr(block.coef) for block in solved])

    def _device(self) -> Device | None:
        return open_device(self.device)
