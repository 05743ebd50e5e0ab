"""Low-rank representation, by an inexact augmented Lagrangian method."""

from typing import Any

import numpy as np

from .._utils.checks import Matrix, check_int, check_positive, check_real
from .._utils.rows import to_csr
from .._utils.threads import thread_count
from ..graph.affinities import angular
from ..graph.coefficients import Affinity
from .algebra import principal, product, shrunk_rows
from .base import Problem, SelfExpressive

_FIRST_PENALTY, _LAST_PENALTY = 1e-6, 1e10


class LRR(SelfExpressive):
    """Low-rank representation (Liu et al., TPAMI 2013): minimise ‖C‖_* + `lam`·Σ‖x_i − c_iX‖.

    The authors take the "angular" affinity and the "degree" cut, which do much of the work.

    Parameters
    ----------
    lam : float > 0
        Smaller for more noise. It goes with the inverse of the rows' length.
    growth : float > 1
        Of the penalty in each iteration. The authors' 1.1 gives their published errors, but ends
        slightly above the minimum; 1.01 comes closer, in ten times the iterations.
    max_iter : int
    tol : float
        It has converged when no entry of the two constraints is off by more.
    n_clusters, normalize, affinity, cut, n_jobs, progress, random_state
        As in `SelfExpressive`.

    Attributes
    ----------
    n_iter_ : int
    """

    _own_affinity, _own_cut = "angular", "degree"
    _takes_sparse = _holds_pairs = True

    def __init__(
        self,
        n_clusters: int | None = None,
        *,
        lam: float = 1.0,
        growth: float = 1.1,
        max_iter: int = 5000,
        tol: float = 1e-8,
        normalize: bool = True,
        affinity: Affinity | None = None,
        cut: str | None = None,
        n_jobs: int | None = None,
        progress: bool = False,
        random_state: Any = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.lam = lam
        self.growth = growth
        self.max_iter = max_iter
        self.tol = tol
        self.normalize, self.affinity, self.cut = normalize, affinity, cut
        self.n_jobs, self.progress, self.random_state = n_jobs, progress, random_state

    def coefficients(self, X: Matrix) -> np.ndarray:
        """With X = Q·diag(s)·Rᵀ, the solution is C = ZQᵀ, so the work is on N × rank matrices."""
        lam, growth = check_positive("lam", self.lam), check_real("growth", self.growth, 1)
        max_iter, tol = check_int("max_iter", self.max_iter, 1), check_real("tol", self.tol, 0)
        threads = thread_count(self.n_jobs)
        Q, s = principal(X)
        points, penalty = Q * s, _FIRST_PENALTY
        # J is the low-rank copy of Z, E the errors, and `fit` and `copy` the two multipliers.
        Z, E, fit, copy = np.zeros((4, *Q.shape))
        with self._bar(max_iter, "iterations") as advance:
            for self.n_iter_ in range(1, max_iter + 1):
                J = _shrunk_singular_values(Z + copy / penalty, 1 / penalty, threads)
                Z = ((points - E + fit / penalty) * s + J - copy / penalty) / (s**2 + 1)
                residuals = points - Z * s
                E = shrunk_rows(residuals + fit / penalty, lam / penalty)
                gaps = residuals - E, Z - J
                if max(np.abs(gap).max() for gap in gaps) < tol:
                    break
                fit, copy = fit + penalty * gaps[0], copy + penalty * gaps[1]
                penalty = min(growth * penalty, _LAST_PENALTY)
                if advance:
                    advance(1)
            else:
                self._unconverged(max_iter)
        # J equals Z within `tol`, and is exactly 0 where `lam` leaves nothing to explain.
        return product(J, Q.T, threads)

    def _graph(self, coef: Matrix, problem: Problem) -> Any:
        size, n = problem.rows.shape
        if self.affinity in (None, "angular") and 2 * n < size:
            return to_csr(angular(coef, span=principal(problem.rows)[0]))
        return super()._graph(coef, problem)


def _shrunk_singular_values(matrix: np.ndarray, threshold: float, threads: int) -> np.ndarray:
    if np.linalg.norm(matrix) <= threshold:  # as in the first half of the iterations
        return np.zeros_like(matrix)
    energies, axes = np.linalg.eigh(product(matrix.T, matrix, threads))
    values, axes = np.sqrt(energies[energies > threshold**2]), axes[:, energies > threshold**2]
    return product(matrix, (axes * (1 - threshold / values)) @ axes.T, threads)
