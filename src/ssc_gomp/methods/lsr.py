"""Least-squares regression."""

from typing import Any

import numpy as np
from scipy.linalg import lapack

from .._utils.checks import Matrix, check_flag, check_positive
from .._utils.rows import dense, product, squares
from .._utils.threads import thread_count
from ..graph.coefficients import Affinity
from .algebra import principal
from .base import SelfExpressive

_SAFE = 1e-8  # of the trace of XXᵀ: a ridge under which its inverse would lose too many digits


class LSR(SelfExpressive):
    """Least-squares regression (Lu et al., ECCV 2012): minimise ‖X − CX‖² + `ridge`·‖C‖².

    The authors take the "symmetric" affinity and the "degree" cut. With
    `affinity="doubly_stochastic"` and `cut="unit"` this is A-DSSC (Lim, Vidal and Haeffele, 2020).

    Parameters
    ----------
    ridge : float > 0
        Larger for more noise. It goes with the square of the rows' length.
    zero_diagonal : bool
        True is the authors' LSR1, in which no point uses itself, and False their LSR2.
    n_clusters, normalize, affinity, cut, n_jobs, progress, random_state
        As in `SelfExpressive`.
    """

    _own_cut = "degree"
    _takes_sparse = _holds_pairs = True

    def __init__(
        self,
        n_clusters: int | None = None,
        *,
        ridge: float = 0.1,
        zero_diagonal: bool = True,
        normalize: bool = True,
        affinity: Affinity | None = None,
        cut: str | None = None,
        n_jobs: int | None = None,
        progress: bool = False,
        random_state: Any = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.ridge = ridge
        self.zero_diagonal = zero_diagonal
        self.normalize, self.affinity, self.cut = normalize, affinity, cut
        self.n_jobs, self.progress, self.random_state = n_jobs, progress, random_state

    def coefficients(self, X: Matrix) -> np.ndarray:
        ridge = check_positive("ridge", self.ridge)
        zero_diagonal = check_flag("zero_diagonal", self.zero_diagonal)
        if X.shape[0] <= 2 * X.shape[1] and ridge > _SAFE * squares(X).sum():
            return _by_inverse(dense(X @ X.T), ridge, zero_diagonal)
        Q, s = principal(X)
        coef = product(Q * (s**2 / (s**2 + ridge)), Q.T, thread_count(self.n_jobs))
        if zero_diagonal:
            # Leaving a point out divides its row by 1 − C_ii, summed here so that no digit is lost.
            rest = Q**2 @ (ridge / (s**2 + ridge))
            rest += np.maximum(1 - squares(Q), 0) * (len(s) < len(Q))
            coef /= rest[:, None]
            np.fill_diagonal(coef, 0)
        return coef


def _by_inverse(gram: np.ndarray, ridge: float, zero_diagonal: bool) -> np.ndarray:
    """With P = (G + ridge·I)⁻¹, C is I − ridge·P, or C_ij = −P_ij/P_ii with a zero diagonal."""
    diagonal = np.diag_indices(len(gram))
    gram[diagonal] += ridge
    lower = lapack.dpotri(lapack.dpotrf(gram.T, overwrite_a=True)[0], overwrite_c=True)[0].T
    coef = lower + np.tril(lower, -1).T
    coef *= -1 / coef[diagonal][:, None] if zero_diagonal else -ridge
    coef[diagonal] = 0 if zero_diagonal else coef[diagonal] + 1
    return coef
