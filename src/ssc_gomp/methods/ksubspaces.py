"""K-subspaces, and what the methods that fit subspaces directly share."""

from typing import Any, NamedTuple

import numpy as np

from .._utils.checks import Matrix, check_int, check_real
from .._utils.distinct import unit_rows
from .._utils.rows import by_cluster, compact, dense, evenly, squares
from .._utils.threads import serial_blas, spans
from ..model.flats import Flat
from .algebra import leading_axes, narrowed, principal
from .base import Method, Problem

_MOST = 10  # dimensions of a subspace, unless they are given
_ENTRIES = 2**16  # coordinates along the subspaces held at a time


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
            X = narrowed(problem.rows)
            if self.subspace_dim is None:
                rank = len(principal(evenly(X, 1000))[1])
                d = max(1, min(_MOST, min(rank, X.shape[0] // 2) // problem.k))
            else:
                d = check_int("subspace_dim", self.subspace_dim, 1)
                if d >= min(problem.rows.shape) > problem.k > 1:
                    raise ValueError(
                        f"subspace_dim must be below the numbers of features and of distinct "
                        f"points, or any subspace fits; got {d} for shape {problem.rows.shape}."
                    )
            self.subspace_dim_ = min(d, X.shape[1])
            return compact(self._partition(X, problem.k, self.subspace_dim_, problem))

    def _partition(self, X: Matrix, k: int, d: int, problem: Problem) -> np.ndarray:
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


def random_bases(X: Matrix, k: int, d: int, seed: int) -> np.ndarray:
    return np.linalg.qr(np.random.default_rng(seed).standard_normal((k, X.shape[1], d)))[0]


def local_bases(X: Matrix, k: int, d: int, seed: int) -> np.ndarray:
    """As in k-means++: each is fitted around a random point that the earlier ones leave far off."""
    rng, size, energies = np.random.default_rng(seed), X.shape[0], squares(X).clip(min=1e-300)
    bases, distances, lengths = np.empty((k, X.shape[1], d)), np.ones(size), np.sqrt(energies)
    for basis in bases:
        chances = distances**2 + 1e-300
        centre = dense(X[[rng.choice(size, p=chances / chances.sum())]])[0]
        basis[:] = axes_of_best(X, np.abs(X @ centre) / lengths, 2 * d, d)
        distances = np.minimum(distances, 1 - squares(X @ basis) / energies)
    return bases


def axes_of_best(X: Matrix, scores: np.ndarray, count: int, d: int) -> np.ndarray:
    """The d leading axes of the directions of the `count` points with the highest scores."""
    best = np.argpartition(-scores, min(count, len(scores)) - 1)[:count]
    return leading_axes(unit_rows(X[best])[0], d)


def nearest_subspaces(X: Matrix, bases: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each point, and the squared length of its projection there."""
    (k, _, d), size, columns = bases.shape, X.shape[0], np.hstack(list(bases))
    nearest, explained = np.empty(size, np.int64), np.empty(size)
    for rows in spans(size, max(1024, _ENTRIES // (k * d))):
        along = (X[rows] @ columns).reshape(-1, k, d)
        energies = np.einsum("ijk,ijk->ij", along, along)
        nearest[rows] = energies.argmax(axis=1)
        explained[rows] = energies[np.arange(len(along)), nearest[rows]]
    return nearest, explained


def alternate(X: Matrix, bases: np.ndarray, max_iter: int, tol: float) -> Run:
    """Give each point to the nearest subspace, and fit each to its points. `bases` is changed."""
    k, _, d = bases.shape
    energies, labels, before = squares(X), np.full(X.shape[0], -1), np.inf
    for step in range(1, max_iter + 1):
        found, explained = nearest_subspaces(X, bases)
        residuals = energies - explained
        total = float(residuals.sum())
        for empty in np.flatnonzero(np.bincount(found, minlength=k) == 0):
            can_spare = np.bincount(found)[found] > 1  # it starts again from the worst fitted point
            found[np.where(can_spare, residuals, -np.inf).argmax()] = empty
        moved = found != labels
        if not moved.any() or before - total <= tol * total + 1e-14 * energies.sum():
            return Run(total, found, step, True)
        members = by_cluster(found, k)
        for cluster in np.union1d(found[moved], labels[moved & (labels >= 0)]):
            bases[cluster] = leading_axes(X[members[cluster]], d, near=bases[cluster])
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

    def _partition(self, X: Matrix, k: int, d: int, problem: Problem) -> np.ndarray:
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
