"""The features that set each cluster apart from the other points."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..._utils.checks import Matrix
from ..._utils.rows import dense, take_columns
from ...views.values import kind_of, rarities, roots

_SHOWN = 6
_SHIFT, _WIDER = 0.3, 1.5  # the least difference in standard deviations, and ratio of them


class Marker(NamedTuple):
    column: int
    how: str
    inside: float  # the mean, or for "varies more" the standard deviation
    outside: float


def find_markers(X: Matrix, labels: np.ndarray, weights: np.ndarray) -> list[list[Marker]]:
    """By cluster, strongest first. Row i stands for `weights[i]` points.

    Means are compared by Cohen's d. Subspaces through the origin have equal means, so spreads are
    compared too. A difference that chance would give in one of so many columns is left out.
    """
    columns = rarities(X)["columns"]
    X = take_columns(X, columns).astype(np.float64)
    X, scale = X / (scale := abs(X).max()), float(scale)
    some = X[:: 1 + X.size // 2**19]
    amounts = X.min() >= 0 and kind_of(some) == "roots"  # then a row's depth is no difference
    compared = roots(X, np.arange(X.shape[1]), np.ones(X.shape[1])) if amounts else X
    given = _Moments(X, labels, weights)
    moments = _Moments(compared, labels, weights) if amounts else given
    chance, found = np.sqrt(2 * np.log(2 * X.shape[1])) + 0.5, []
    for cluster, size in enumerate(np.bincount(labels)):
        (inside, outside), variances = moments.of(cluster)
        shift = (inside - outside) / np.sqrt(variances.mean(axis=0))
        wider = np.log(variances[0] / variances[1]) / 2
        bar = chance * np.sqrt(1 / size + 1 / max(len(labels) - size, 1))
        # What a cluster has says more than what it lacks, above all in words and counts.
        strength = np.where(shift > 0, shift, -shift * (0.5 if amounts else 0.9))
        strength *= np.abs(shift) > max(_SHIFT, bar)
        spread = (strength == 0) & (wider > max(np.log(_WIDER), bar)) & (not amounts)
        strength = np.where(spread, np.tanh(wider) / 10, strength)
        best = np.flatnonzero(strength)
        best = best[np.argsort(-strength[best], kind="stable")[:_SHOWN]]
        means, variances = given.of(cluster, best)
        values = scale * np.where(spread[best], np.sqrt(variances), means).T
        ways = np.where(spread[best], "varies more", np.where(shift[best] > 0, "higher", "lower"))
        found.append([*map(Marker, columns[best].tolist(), ways.tolist(), *values.T.tolist())])
    return found


class _Moments:
    def __init__(self, X: Matrix, labels: np.ndarray, weights: np.ndarray) -> None:
        members = sparse.csc_array((weights, labels, np.arange(len(labels) + 1))).tocsr()
        self._centre = X.mean(axis=0) if isinstance(X, np.ndarray) else np.zeros(X.shape[1])
        X = X - self._centre if isinstance(X, np.ndarray) else X
        self._sums, self._sizes = [members @ X, members @ (X * X)], np.bincount(labels, weights)
        self._totals = np.array([sums.sum(axis=0) for sums in self._sums])

    def of(self, cluster: int, columns: np.ndarray | slice = slice(None)) -> tuple[np.ndarray, ...]:
        """The means and the variances, each inside the cluster and outside."""
        own = np.array([dense(sums[[cluster]])[0, columns] for sums in self._sums])
        totals, size, whole = self._totals[:, columns], self._sizes[cluster], self._sizes.sum()
        means, squares = np.stack([own / size, (totals - own) / max(whole - size, 1)], axis=1)
        floor = 1e-6 * totals[1] / whole + 1e-300
        return means + self._centre[columns], np.maximum(squares - means**2, floor)
