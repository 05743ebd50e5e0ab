"""Move points to the subspace that explains them best, where subspaces explain the data.

A cluster is modelled as an angular central Gaussian whose scatter is that of its points plus a
ridge: a subspace with soft edges, whose dimension need not be chosen. Every point is scored as if
it had been left out of its own cluster.
"""

from collections.abc import Sequence

import numpy as np

from .._threads import parallel_map
from .coordinates import eigenpairs

_RIDGES = np.array([1e-4, 1e-3, 0.01, 0.03, 0.1, 0.3, 1, 3, 10])
_MAX_STEPS = 5
_SETTLED = 0.005  # share of points that move in the last step
_TRUST = 0.7  # the model's errors, relative to the graph's, below which it is followed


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
        residual = np.maximum(1 - (points @ self.axes) ** 2 @ shrink, 1e-12)
        n = points.shape[1]
        cost = n * np.log(residual) + np.log1p(self.energy[:, None] / ridges).sum(axis=0)
        # Leaving a point out divides its residual by this, and multiplies the determinant by it.
        remainder = np.maximum(1 - residual[members] / ridges, 1e-12)
        cost[members] -= (n - 1) * np.log(remainder)
        return -cost / 2


def reassign(points: np.ndarray, labels: np.ndarray, threads: int) -> np.ndarray:
    """Each point's likeliest cluster, at the ridge that makes the given `labels` likeliest."""
    groups = [np.flatnonzero(labels == c) for c in range(labels.max() + 1)]
    models = [Subspace(points[group]) for group in groups]
    fit = sum(
        model.likelihood(points[group], slice(None), _RIDGES).sum(axis=0)
        for model, group in zip(models, groups, strict=True)
    )
    ridge = _RIDGES[[np.argmax(fit)]]
    columns = parallel_map(
        lambda c: models[c].likelihood(points, groups[c], ridge),
        range(len(groups)),
        threads if points.size > 10**5 else 1,
    )
    return np.hstack(columns).argmax(axis=1)


def refine(
    views: Sequence[np.ndarray], labels: np.ndarray, leak: float, threads: int
) -> np.ndarray:
    """K-subspaces from `labels`, if subspaces predict them better than the graph does.

    It works in the view where they predict best. `leak` is the share of the graph that crosses
    clusters. Curved clusters have a clean graph and a poor subspace model, and are left alone.
    """
    trials = [(reassign(points, labels, threads), points) for points in views]
    moved, points = min(trials, key=lambda trial: (trial[0] != labels).sum())
    for step in range(1, _MAX_STEPS + 1):
        change = (moved != labels).mean()
        if change >= _TRUST * leak or len(np.unique(moved)) <= labels.max():
            break
        labels = moved
        if change < _SETTLED or step == _MAX_STEPS:
            break
        moved = reassign(points, labels, threads)
    return labels
