"""K-subspaces, and what the methods that fit subspaces directly share."""

from typing import Any, NamedTuple

import numpy as np

from .._utils.checks import Matrix, check_int, check_real
from .._utils.distinct import unit_rows
from .._utils.rows import compact, evenly, squares, to_sphere
from .._utils.threads import serial_blas
from ..model.flats import Flat
from .algebra import coordinates, leading_axes, principal
from .base import Method, Problem

_MOST = 10  # dimensions of a subspace, unless they are given


class Direct(Method):
    """A method that is told the subspaces' number and dimension, and has no coefficients."""

    subspace_dim: int | None
    max_iter: int
    tol: float

    def _cluster(self, problem: Problem) -> np.ndarray:
        if problem.k is None:
            raise ValueError(
                f"{type(self).__name__} cannot estimate the number of clusters; give n_clusters."
            )
        check_int("max_iter", self.max_iter, 1)
        check_real("tol", self.tol, 0)
        with serial_blas():
            X = coordinates(problem.rows)
            if self.subspace_dim is None:
                rank = len(principal(evenly(X, 1000))[1])
                d = max(1, min(_MOST, min(rank, len(X) // 2) // problem.k))
            else:
                d = check_int("subspace_dim", self.subspace_dim, 1)
                if d >= min(problem.rows.shape) > problem.k > 1:
                    raise ValueError(
                        f"subspace_dim must be below the numbers of features and of distinct "
                        f"points, or any subspace fits; got {d} for shape {problem.rows.shape}."
                    )
            self.subspace_dim_ = min(d, X.shape[1])
            return compact(self._partition(X, problem.k, self.subspace_dim_, problem))

    def _partition(self, X: np.ndarray, k: int, d: int, problem: Problem) -> np.ndarray:
        raise NotImplementedError

    def _fit_flat(self, X: Matrix, rows: np.ndarray) -> Flat:
        points = X[rows].astype(np.float64)
        points = unit_rows(points)[0] if self.normalize else points
        Q, s = principal(points)
        return Flat(points.T @ (Q / s)[:, : self.subspace_dim_], np.zeros(X.shape[1]))

    def _dimensions(self) -> list[int]:
        return [flat.dimension for flat in self.subspaces_]


class Run(NamedTuple):
    residual: float
    labels: np.ndarray
    steps: int
    converged: bool


def random_bases(X: np.ndarray, k: int, d: int, seed: int) -> np.ndarray:
    return np.linalg.qr(np.random.default_rng(seed).standard_normal((k, X.shape[1], d)))[0]


def local_bases(X: np.ndarray, k: int, d: int, seed: int) -> np.ndarray:
    """As in k-means++: each is fitted around a random point that the earlier ones leave far off."""
    rng, unit = np.random.default_rng(seed), to_sphere(X)
    bases, distances = np.empty((k, X.shape[1], d)), np.ones(len(X))
    for basis in bases:
        chances = distances**2 + 1e-300
        cosines = np.abs(unit @ unit[rng.choice(len(X), p=chances / chances.sum())])
        basis[:] = leading_axes(unit[np.argsort(-cosines, kind="stable")[: 2 * d]], d)
        distances = np.minimum(distances, 1 - squares(unit @ basis))
    return bases


def alternate(X: np.ndarray, bases: np.ndarray, max_iter: int, tol: float) -> Run:
    """Give each point to the nearest subspace, and fit each to its points. `bases` is changed."""
    k, _, d = bases.shape
    energies, labels, before = squares(X), np.full(len(X), -1), np.inf
    for step in range(1, max_iter + 1):
        along = (X @ np.hstack(list(bases))).reshape(len(X), k, d)
        explained = np.einsum("ijk,ijk->ij", along, along)
        found, residuals = explained.argmax(axis=1), energies - explained.max(axis=1)
        total = float(residuals.sum())
        for empty in np.flatnonzero(np.bincount(found, minlength=k) == 0):
            can_spare = np.bincount(found)[found] > 1  # it starts again from the worst fitted point
            found[np.where(can_spare, residuals, -np.inf).argmax()] = empty
        moved = found != labels
        if not moved.any() or before - total <= tol * total + 1e-14 * energies.sum():
            return Run(total, found, step, True)
        for cluster in np.union1d(found[moved], labels[moved & (labels >= 0)]):
            bases[cluster] = leading_axes(X[found == cluster], d)
        labels, before = found, total
    return Run(total, labels, max_iter, False)


class KSubspaces(Direct):
    """K-subspaces (Bradley and Mangasarian, 2000; Agarwal and Mustafa, PODS 2004).

    It is k-means with subspaces for centres: it minimises the squared distances from each point
    to the nearest of `n_clusters` subspaces. Like k-means it finds a local minimum.

    Parameters
    ----------
    subspace_dim : int, optional
        Give it if you know it. None is the points' rank over `n_clusters`, and at most 10.
    n_init : int
        Starts, of which the best counts. They are by turns the neighbourhoods of random points, and
        random subspaces as in the papers.
    max_iter : int
    tol : float
        A run ends when no label changes, or when the objective falls by less than this share.
    n_clusters : int
        It cannot be estimated.
    normalize, n_jobs, progress, random_state
        As in `SelfExpressive`.

    Attributes
    ----------
    labels_, n_clusters_, outlier_scores_
        As in `GOMPClustering`.
    subspaces_ : list
        Each cluster's leading `subspace_dim_` axes.
    subspace_dim_, n_iter_ : int
    """

    def __init__(
        self,
        n_clusters: int = 2,
        *,
        subspace_dim: int | None = None,
        n_init: int = 10,
        max_iter: int = 100,
        tol: float = 0.0,
        normalize: bool = True,
        n_jobs: int | None = None,
        progress: bool = False,
        random_state: Any = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.subspace_dim = subspace_dim
        self.n_init = n_init
        self.max_iter = max_iter
        self.tol = tol
        self.normalize = normalize
        self.n_jobs, self.progress, self.random_state = n_jobs, progress, random_state

    def _partition(self, X: np.ndarray, k: int, d: int, problem: Problem) -> np.ndarray:
        seeds = problem.rng.integers(2**62, size=check_int("n_init", self.n_init, 1)).tolist()

        def run(number: int) -> Run:
            start = random_bases if number % 2 else local_bases
            return alternate(X, start(X, k, d, seeds[number]), self.max_iter, self.tol)

        runs = self._map(run, range(len(seeds)), "starts")
        best = min(runs, key=lambda run: run.residual)
        self.n_iter_ = best.steps
        if not best.converged:
            self._unconverged(self.max_iter)
        return best.labels
