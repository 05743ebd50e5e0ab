"""Move points to the subspace that explains them best, where subspaces explain the data.

A cluster is modelled as an angular central Gaussian whose scatter is that of its points plus a
ridge: a subspace with soft edges, whose dimension need not be chosen. Every point is scored as if
it had been left out of its own cluster.
"""

from collections.abc import Callable, Sequence

import numpy as np

from .._threads import parallel_map
from .coordinates import eigenpairs
from .judge import CLEAN

_RIDGES = np.array([1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.03, 0.1, 0.3, 1, 3, 10])
_SINGLE = 0.01  # from this ridge up, residuals are large enough for single precision
_MAX_STEPS = 6
_DIED_DOWN = 0.3  # moves left, relative to those of the first step
_TOLERATED, _HOPELESS = 1.35, 2.0  # growth of the leak


class Subspace:
    """The model of one cluster of unit points."""

    def __init__(self, members: np.ndarray) -> None:
        if len(members) < members.shape[1]:
            self.energy, mixtures = eigenpairs(members @ members.T)
            self.axes = members.T @ mixtures
        else:
            self.energy, axes = eigenpairs(members.T @ members)
            self.axes = axes * np.sqrt(self.energy)

    def likelihood(
        self, points: np.ndarray, members: np.ndarray | slice, ridges: np.ndarray
    ) -> np.ndarray:
        """Log-likelihoods by point and ridge, up to a constant. `members` are left out in turn."""
        shrink = 1 / (self.energy[:, None] + ridges)
        along = points @ self.axes.astype(points.dtype)
        explained = np.square(along, out=along) @ shrink.astype(points.dtype)
        residual = np.maximum(1 - explained.astype(np.float64), 1e-12)
        n = points.shape[1]
        cost = n * np.log(residual) + np.log1p(self.energy[:, None] / ridges).sum(axis=0)
        # Leaving a point out divides its residual by this, and multiplies the determinant by it.
        remainder = np.maximum(1 - residual[members] / ridges, 1e-12)
        cost[members] -= (n - 1) * np.log(remainder)
        return -cost / 2


def _fit(
    points: np.ndarray, labels: np.ndarray, threads: int = 1
) -> tuple[list[Subspace], np.ndarray]:
    """The clusters' models, and by ridge the mean log-likelihood of a point in its own."""

    def fit_one(cluster: int) -> tuple[Subspace, np.ndarray]:
        members = points[labels == cluster]
        model = Subspace(members)
        return model, model.likelihood(members, slice(None), _RIDGES)

    models, fits = zip(*parallel_map(fit_one, range(labels.max() + 1), threads), strict=True)
    return list(models), np.vstack(fits).mean(axis=0)


def gain(points: np.ndarray, labels: np.ndarray) -> float:
    """Nats for each point that a subspace per cluster saves over one for all, labels paid for."""
    cost = -np.log(np.bincount(labels)[labels] / len(labels)).mean()
    return float(_fit(points, labels)[1].max() - _fit(points, 0 * labels)[1].max() - cost)


def reassign(points: np.ndarray, labels: np.ndarray, threads: int) -> np.ndarray:
    """Each point's likeliest cluster, at the ridge that makes the given `labels` likeliest."""
    threads = threads if points.size > 10**5 else 1
    models, fit = _fit(points, labels, threads)
    ridge = _RIDGES[[np.argmax(fit)]]
    points = points.astype(np.float32) if ridge[0] >= _SINGLE else points
    columns = parallel_map(
        lambda c: models[c].likelihood(points, labels == c, ridge),
        range(len(models)),
        threads,
    )
    return np.hstack(columns).argmax(axis=1)


def refine(
    views: Sequence[np.ndarray],
    labels: np.ndarray,
    leak: Callable[[np.ndarray], float],
    threads: int,
) -> np.ndarray:
    """K-subspaces from `labels`, in the view where subspaces predict them best.

    The result is kept if the moves die down and the graphs, whose `leak` is given, hardly object.
    Otherwise the clusters are curved or too noisy for subspaces, and `labels` stand.
    """
    trials = [(reassign(points, labels, threads), points) for points in views]
    current, points = min(trials, key=lambda trial: (trial[0] != labels).sum())
    best, before = labels, leak(labels) + CLEAN
    fewest = _DIED_DOWN * (current != labels).sum()
    for _ in range(_MAX_STEPS):
        if not fewest or len(np.unique(current)) <= labels.max():
            break
        growth = (leak(current) + CLEAN) / before
        if growth > _HOPELESS:
            break
        following = reassign(points, current, threads)
        moves = (following != current).sum()
        if moves < fewest and growth < _TOLERATED:
            best, fewest = current, moves
        if not moves:
            break
        current = following
    return best
