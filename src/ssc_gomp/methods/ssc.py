"""Sparse subspace clustering, by ADMM."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .._utils.checks import Matrix, check_flag, check_int, check_positive, check_real
from .._utils.memory import check_room
from .._utils.rows import dense, squares, to_csr
from .._utils.threads import parallel_map, spans, thread_count
from ..graph.affinities import strongest
from ..graph.coefficients import Affinity
from .algebra import coordinates, soft
from .base import Problem, SelfExpressive

_STEPS = {False: 199, True: 149}  # of the authors' code, without and with outliers
_ALPHA = {False: 800.0, True: 20.0}
_ROWS = 128  # updated together; they do not depend on one another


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
        system = _System.of(dense(X) if outliers else coordinates(X), alpha, affine, outliers)
        blocks = [_Rows(system, rows, self.max_iter is None) for rows in spans(X.shape[0], _ROWS)]
        threads = thread_count(self.n_jobs) if X.shape[0] > 2 * _ROWS else 1
        with self._bar(steps, "iterations") as advance:
            for self.n_iter_ in range(1, steps + 1):
                if (gap := max(parallel_map(_Rows.step, blocks, threads))) <= tol:
                    break
                if advance:
                    advance(1)
            else:
                self._unconverged(steps, f": it is off by {gap:.1g}")
        return np.vstack([block.C[:, : X.shape[0]] for block in blocks])

    def _graph(self, coef: Matrix, problem: Problem) -> Any:
        coef = strongest(coef, self.keep_mass) if self.keep_mass < 1 else to_csr(coef)
        if self.affinity is None:
            peaks = abs(coef).max(axis=1).toarray().ravel()
            coef = to_csr(sparse.diags_array(1 / np.where(peaks > 0, peaks, 1)) @ coef)
        return super()._graph(coef, problem)


class _System(NamedTuple):
    """The splitting A = C, in which A fits the points and C is sparse. The penalty is `alpha`.

    With outliers the dictionary is [X; I/g], and A and C get a further column for each feature.
    The step for A is a ridge regression around C − U, which Woodbury's identity turns into
    products with N × n matrices. So no N × N system is solved where N is above n.
    """

    atoms: np.ndarray  # X; the affine constraint is one more feature, which is 1 for every point
    n: int  # the features before that one
    spike: float  # 1/g, or 0 without outliers
    weight: float  # of a feature's misfit in that regression
    gain: np.ndarray  # from what a fit misses to the change of its coefficients
    threshold: float

    @classmethod
    def of(cls, X: np.ndarray, alpha: float, affine: bool, outliers: bool) -> "_System":
        (size, n), gram = X.shape, np.abs(X @ X.T)
        np.fill_diagonal(gram, 0)
        spike = np.abs(X).sum(axis=1).max() / alpha if outliers else 0.0
        closest = np.maximum(gram.max(axis=1), spike * np.abs(X).max(axis=1))
        closest = closest[closest > 1e-12 * squares(X)]  # a lone point would make λ infinite
        weight = 1 / ((closest.min() if len(closest) else 1) + spike**2)
        atoms = np.column_stack([X, np.ones((size, int(affine)))])
        weights = np.append(np.full(n, weight), np.ones(int(affine)))
        if size <= n:
            gain = np.linalg.solve((atoms * weights) @ atoms.T + np.eye(size), atoms * weights).T
        else:
            gain = np.linalg.solve(atoms.T @ atoms + np.diag(1 / weights), atoms.T)
        return cls(atoms, n, spike, weight, gain, 1 / alpha)


class _Rows:
    """Some rows of C, with the multipliers U of A = C."""

    def __init__(self, system: _System, rows: slice, as_authors: bool) -> None:
        self.system, self.as_authors, self.points = system, as_authors, system.atoms[rows]
        size, count = len(system.atoms), len(self.points)
        self.diagonal = np.arange(count), np.arange(size)[rows]
        self.C, self.U = np.zeros((2, count, size + system.n * bool(system.spike)))
        self.targets = self.points.copy()  # moved by the multipliers of the features to be met

    def step(self) -> float:
        """One iteration, and how far it then is from converging."""
        atoms, n, spike, weight, gain, threshold = self.system
        size, met = len(atoms), slice(0 if spike else n, None)  # the features to be met exactly
        A = self.C - self.U
        fitted = A[:, :size] @ atoms
        if spike:
            fitted[:, :n] += spike * A[:, size:]
        change = (self.targets - fitted) @ gain
        A[:, :size] += change
        fitted[:, met] += change @ atoms[:, met]
        if spike:
            errors = spike * weight * (self.targets - fitted)[:, :n]
            A[:, size:] += errors
            fitted[:, :n] += spike * errors
        if self.as_authors:
            fitted -= A[self.diagonal][:, None] * self.points
            A[self.diagonal] = 0
        before, self.C = self.C, soft(A + self.U, threshold)
        self.C[self.diagonal] = 0
        A -= self.C
        self.U += A
        off = self.points - fitted
        self.targets[:, met] += off[:, met]
        misfit = np.sqrt(squares(off[:, :n]) / squares(self.points[:, :n])).max() if spike else 0
        moved = 0 if self.as_authors else np.abs(self.C - before).max()
        return max(np.abs(A).max(), np.abs(off[:, n:]).max(initial=0), misfit, moved)
