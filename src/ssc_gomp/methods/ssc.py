"""Sparse subspace clustering, by ADMM."""

from typing import Any

import numpy as np
from scipy import sparse

from .._utils.checks import Matrix, check_flag, check_int, check_positive, check_real
from .._utils.memory import check_room
from .._utils.rows import to_csr
from .._utils.threads import thread_count
from ..graph.affinities import strongest
from ..graph.coefficients import Affinity
from .admm import System, iterate
from .base import Problem, SelfExpressive

_STEPS = {False: 199, True: 149}  # of the authors' code, without and with outliers
_ALPHA = {False: 800.0, True: 20.0}


class SSC(SelfExpressive):
    """Sparse subspace clustering (Elhamifar and Vidal, TPAMI 2013).

    It minimises ‖C‖₁ + λ/2·‖X − CX‖² with a zero diagonal, where λ = `alpha` / min μ_i, and μ_i
    is the largest |x_i·x_j| with j ≠ i. The authors' affinity divides each row of C by its largest
    size, and is then "symmetric".

    Parameters
    ----------
    alpha : float > 0, optional
        Smaller for more noise. None is the authors' 800, or 20 with `outliers`.
    affine : bool
        Each row of C sums to 1, as suits motion. Use it with `normalize=False`.
    outliers : bool
        For sparse errors, such as shadows: minimise ‖C‖₁ + g·‖X − CX‖₁ with g = `alpha` /
        max ‖x_i‖₁.
    keep_mass : float from 0 to 1
        The authors' ρ: the graph takes only each row's largest entries, until they hold this share
        of its ℓ1 norm. It is in their code, not their paper, and their errors on motion need 0.7.
    max_iter : int, optional
        None does as the authors' code, which gives their published errors. It takes at most 199
        steps, or 149 with `outliers`, and so often warns. It also clears the diagonal after each
        fit, which leads it to a point slightly off the minimum. With a number the diagonal is a
        constraint like the others, and the iteration converges to the minimum.
    tol : float
        It has converged when no constraint is off by more and, if `max_iter` is given, no
        coefficient moves by more.
    n_clusters, normalize, affinity, cut, n_jobs, progress, random_state
        As in `SelfExpressive`.

    Attributes
    ----------
    n_iter_ : int
    """

    _takes_sparse = _holds_pairs = True

    def __init__(
        self,
        n_clusters: int | None = None,
        *,
        alpha: float | None = None,
        affine: bool = False,
        outliers: bool = False,
        keep_mass: float = 1.0,
        max_iter: int | None = None,
        tol: float = 2e-4,
        normalize: bool = True,
        affinity: Affinity | None = None,
        cut: str | None = None,
        n_jobs: int | None = None,
        progress: bool = False,
        random_state: Any = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.alpha = alpha
        self.affine = affine
        self.outliers = outliers
        self.keep_mass = keep_mass
        self.max_iter = max_iter
        self.tol = tol
        self.normalize, self.affinity, self.cut = normalize, affinity, cut
        self.n_jobs, self.progress, self.random_state = n_jobs, progress, random_state

    @property
    def _sees_lengths(self) -> bool:  # type: ignore[override]
        return bool(self.affine)

    def coefficients(self, X: Matrix) -> np.ndarray:
        affine, outliers = check_flag("affine", self.affine), check_flag("outliers", self.outliers)
        alpha = _ALPHA[outliers] if self.alpha is None else check_positive("alpha", self.alpha)
        steps = self.max_iter
        steps = _STEPS[outliers] if steps is None else check_int("max_iter", steps, 1)
        tol = check_real("tol", self.tol, 0)
        check_real("keep_mass", self.keep_mass, 0, 1)
        if outliers:
            check_room(100 * X.shape[0] * X.shape[1], "SSC with outliers", "Project X first.")
        system = System.of(X, alpha, affine, outliers)
        as_authors, threads = self.max_iter is None, thread_count(self.n_jobs)
        with self._bar(steps * X.shape[0], "steps of a point") as advance:
            coef, self.n_iter_, gap = iterate(system, as_authors, steps, tol, threads, advance)
        if gap > tol:
            self._unconverged(steps, f": it is off by {gap:.1g}")
        return coef

    def _graph(self, coef: Matrix, problem: Problem) -> Any:
        coef = strongest(coef, self.keep_mass) if self.keep_mass < 1 else to_csr(coef)
        if self.affinity is None:
            peaks = abs(coef).max(axis=1).toarray().ravel()
            coef = to_csr(sparse.diags_array(1 / np.where(peaks > 0, peaks, 1)) @ coef)
        return super()._graph(coef, problem)
