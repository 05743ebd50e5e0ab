"""Low-rank representation, by an inexact augmented Lagrangian method."""

import math
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import eigh_tridiagonal, lapack

from .._utils.checks import Matrix, check_int, check_positive, check_real
from .._utils.jit import in_place
from .._utils.rows import product, to_csr
from .._utils.threads import thread_count
from ..graph.affinities import angular
from ..graph.coefficients import Affinity
from .algebra import principal
from .base import Problem, SelfExpressive

_FIRST_PENALTY, _LAST_PENALTY = 1e-6, 1e10
_FEW = 3  # eigenvalues for each that is wanted, from which LAPACK is quicker if it skips the rest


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
        state, penalty, rank = (
            _State(np.ascontiguousarray(Q * s), *np.zeros((4, *Q.shape))),
            _FIRST_PENALTY,
            0,
        )
        J = np.zeros(Q.shape)
        with self._bar(max_iter, "iterations") as advance:
            for self.n_iter_ in range(1, max_iter + 1):
                rank = _shrink_singular_values(state.unshrunk, 1 / penalty, rank, threads, J)
                following = min(growth * penalty, _LAST_PENALTY)
                if not _step(state, J, s, lam, penalty, following, tol):
                    break
                penalty = following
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


class _State(NamedTuple):
    """The constraints are points = Z·diag(s) + E, and Z = J, where J is the low-rank copy of Z."""

    points: np.ndarray
    E: np.ndarray
    fit: np.ndarray  # the multipliers of the first constraint
    copy: np.ndarray  # and of the second
    unshrunk: np.ndarray  # the next J, before its singular values are shrunk


def _shrink_singular_values(
    matrix: np.ndarray, threshold: float, last_rank: int, threads: int, out: np.ndarray
) -> int:
    """Fill `out`, and return its rank."""
    if np.vdot(matrix, matrix) <= threshold**2:  # as in the first half of the iterations
        out[:] = 0
        return 0
    energies, axes = _eigenpairs_above(matrix.T @ matrix, threshold**2, last_rank)
    along = product(matrix, axes * (1 - threshold / np.sqrt(energies)), threads)
    product(along, axes.T, threads, out)
    return len(energies)


def _eigenpairs_above(gram: np.ndarray, floor: float, about: int) -> tuple[np.ndarray, np.ndarray]:
    """If they are few, only they are found, on the tridiagonal form. SciPy's `eigh` does so by a
    slower algorithm."""
    if _FEW * (about + 1) < len(gram):
        with suppress(np.linalg.LinAlgError):  # on very tight clusters of eigenvalues
            room, wanted = 64 * len(gram), (floor, 2 * gram.trace())
            reflectors, *bands, factors, _ = lapack.dsytrd(gram.T, lower=1, lwork=room // 4)
            values, axes = eigh_tridiagonal(*bands, False, "v", wanted, lapack_driver="stemr")
            if len(values):
                axes[1:] = lapack.dormqr("L", "N", reflectors[1:, :-1], factors, axes[1:], room)[0]
            return values, axes
    values, axes = np.linalg.eigh(gram)
    return values[values > floor], axes[:, values > floor]


@in_place
def _step(
    state: _State, J: np.ndarray, s: np.ndarray, lam: float, m: float, next_m: float, tol: float
) -> int:
    """Update Z, E and the multipliers under the penalty `m`. Count the entries off by `tol`."""
    off, inverse, next_inverse = 0, 1 / m, 1 / next_m
    for i in range(len(J)):
        x, E, fit, copy = state.points[i], state.E[i], state.fit[i], state.copy[i]
        low, Z, energy = J[i], state.unshrunk[i], 0.0
        for c in range(len(s)):
            wanted = x[c] + fit[c] * inverse
            Z[c] = ((wanted - E[c]) * s[c] + low[c] - copy[c] * inverse) / (s[c] ** 2 + 1)
            E[c] = wanted - Z[c] * s[c]
            energy += E[c] ** 2
        kept = max(1 - lam * inverse / math.sqrt(energy), 0.0)
        for c in range(len(s)):
            E[c] *= kept
            misfit, mismatch = x[c] - Z[c] * s[c] - E[c], Z[c] - low[c]
            off += (abs(misfit) >= tol) | (abs(mismatch) >= tol)
            fit[c] += m * misfit
            copy[c] += m * mismatch
            Z[c] += copy[c] * next_inverse
    return off
