"""Give points the cluster that suits them best, and say how badly even that one does.

Two judges can be heard: a subspace for each cluster, and a vote of the nearest fitted points.
Subspaces are right where few points sample them, and neighbours where clusters are curved. The
fitted points, each left out in turn, show how much weight the vote deserves.
"""

from collections.abc import Callable

import numpy as np

from .._checks import Matrix
from .._threads import parallel_map, spans
from ..subspace.cells import Cells, sines
from ..subspace.mixture import RIDGES, Subspace, by_cluster
from .lens import Lens, Sight, batches

_VOTERS = 8
_REACH = 24  # the neighbour whose distance is scored: a knot of strays explains itself up to there
_SAYS = (0.0, 1.0, 3.0, 10.0, 30.0, 100.0, 1e4)  # of the vote, against nats of likelihood
_UNVOTED = 0.01  # the share of the vote that every cluster gets
_PROBES = 5000  # fitted points on which the judges are tried
_MODELLED = 5000  # members of a cluster, at most
_TRIMS, _FEW = 3, 20  # rounds of dropping strays, and members that must remain
_SAME = 1e-6  # the distance within which a point is a fitted one
_HELD = 2**21  # numbers at a time


class Subspaces:
    """The clusters' subspace models, at the ridge that makes the fitted points likeliest."""

    def __init__(self, points: np.ndarray, labels: np.ndarray) -> None:
        groups = [rows[:: -(-len(rows) // _MODELLED)] for rows in by_cluster(labels)]
        for attempt in range(_TRIMS + 1):
            models = [Subspace(points[rows]) for rows in groups]
            left_out = [model.left_out(RIDGES) for model in models]
            best = (fits := np.vstack(left_out)).sum(axis=0).argmax()
            trimmed = [*map(_without_strays, groups, (fit[:, best] for fit in left_out))]
            if attempt == _TRIMS or sum(map(len, trimmed)) > 0.99 * len(fits):
                break
            groups = trimmed
        self._left_out = np.full(len(points), np.nan)
        self._left_out[np.concatenate(groups)] = fits[:, best]
        axes, volumes = zip(*(model.stretched(RIDGES[best]) for model in models), strict=True)
        self._axes, self._volumes = np.hstack(axes), np.array(volumes)
        self._starts = np.cumsum([0, *(part.shape[1] for part in axes[:-1])])
        if np.median(self._residuals(points[:: -(-len(points) // 100)]).min(axis=1)) > 1e-3:
            self._axes = self._axes.astype(np.float32)

    def likelihoods(self, points: np.ndarray) -> np.ndarray:
        """By point and cluster, and 0 for uniform directions."""
        parts = spans(len(points), 1 + _HELD // 8 // self._axes.shape[1])
        residuals = np.vstack([self._residuals(points[part]) for part in parts])
        return -(points.shape[1] * np.log(residuals, dtype=np.float64) + self._volumes) / 2

    def left_out(self, points: np.ndarray, labels: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """The same for the fitted points `rows`, as if each had no part in its cluster's model."""
        table, own = self.likelihoods(points[rows]), self._left_out[rows]
        modelled = np.flatnonzero(~np.isnan(own))
        table[modelled, labels[rows[modelled]]] = own[modelled]
        return table

    def _residuals(self, points: np.ndarray) -> np.ndarray:
        along = points.astype(self._axes.dtype, copy=False) @ self._axes
        explained = np.add.reduceat(np.square(along, out=along), self._starts, axis=1)
        return np.maximum(1 - explained, np.finfo(along.dtype).eps)


def _without_strays(rows: np.ndarray, likelihood: np.ndarray) -> np.ndarray:
    """Members that are likelier in a random direction would blur the model of the others."""
    kept = likelihood > 0
    return rows[kept] if kept.sum() > max(_FEW, len(rows) // 3) else rows


class Classifier:
    """Learnt from the rows `X` and their `labels`, as `lens` shows them.

    Attributes
    ----------
    agreement : float
        The share of the fitted points that get their own label when they are left out.
    votes : bool
        Whether the neighbours have any say.
    """

    def __init__(self, X: Matrix, labels: np.ndarray, lens: Lens, threads: int) -> None:
        self._lens, self._labels, self._seen = lens, labels, lens(X, threads)
        self._subspaces = Subspaces(self._seen.flat, labels)
        self._cells = Cells(self._seen.near, threads)
        self._sizes = np.bincount(labels)
        self._k = len(self._sizes)
        rows = np.arange(0, len(labels), -(-len(labels) // min(_PROBES, 8 * _HELD // self._k)))
        table = self._subspaces.left_out(self._seen.flat, labels, rows)
        votes = self._votes(self._cells.nearest(self._seen.near[rows], _VOTERS, rows, threads))
        right = [np.mean((table + say * votes).argmax(axis=1) == labels[rows]) for say in _SAYS]
        self.agreement = float(max(right))
        good = [say for say, r in zip(_SAYS, right, strict=True) if r >= max(right) - 0.001]
        self._say = good[0] and good[len(good) // 2]  # subspaces alone are much faster
        self.votes = self._say > 0

    def assign(
        self,
        X: Matrix,
        threads: int,
        neighbours: bool = True,
        advance: Callable[[int], object] | None = None,
    ) -> tuple[np.ndarray, np.ndarray]:
        """The rows' clusters and outlier scores. All-zero rows get -1 and infinity.

        Without the search for `neighbours` there is no vote, nor do fitted points keep labels.
        """
        labels, scores = np.empty(X.shape[0], np.int64), np.empty(X.shape[0])

        def run(part: slice) -> None:
            rows = X[part]
            labels[part], scores[part] = self._assign(rows, neighbours)
            zero = ~rows.any(axis=1) if isinstance(rows, np.ndarray) else abs(rows).sum(1) == 0
            labels[part][zero], scores[part][zero] = -1, np.inf
            if advance is not None:
                advance(rows.shape[0])

        parallel_map(run, batches(X), threads)
        return labels, scores

    def own_scores(self, threads: int) -> np.ndarray:
        """The outlier scores of the fitted points, each left out."""

        def run(part: slice) -> np.ndarray:
            rows = np.arange(part.start, part.stop)
            table = self._subspaces.left_out(self._seen.flat, self._labels, rows)
            sight = Sight(*(values[part] for values in self._seen))
            found = self._cells.nearest(sight.near, _REACH, rows) if self._say else None
            return self._scores(sight, table, self._labels[part], found)

        parts = spans(len(self._labels), min(4096, 1 + _HELD // self._k))
        return np.concatenate(parallel_map(run, parts, threads))

    def _assign(self, X: Matrix, neighbours: bool) -> tuple[np.ndarray, np.ndarray]:
        sight = self._lens.look(X, neighbours)
        table, found = self._subspaces.likelihoods(sight.flat), None
        if not neighbours:
            labels = table.argmax(axis=1)
        else:
            found = self._cells.nearest(sight.near, _REACH)
            labels = (table + self._say * self._votes(found)).argmax(axis=1)
            known = sines(sight.near, self._seen.near, found[:, 0]) < _SAME
            labels[known] = self._labels[found[known, 0]]
        return labels, self._scores(sight, table, labels, found)

    def _votes(self, found: np.ndarray) -> np.ndarray:
        """The logarithm of each cluster's share of the neighbours, the nearest counting most."""
        found = found[:, :_VOTERS]
        weights = (found >= 0) / np.arange(1, _VOTERS + 1)
        places = np.arange(len(found))[:, None] * self._k + self._labels[found]
        votes = np.bincount(places.ravel(), weights.ravel(), len(found) * self._k)
        return np.log(votes.reshape(-1, self._k) + _UNVOTED)

    def _scores(
        self, sight: Sight, table: np.ndarray, labels: np.ndarray, found: np.ndarray | None
    ) -> np.ndarray:
        """About the share of a point's length that its cluster leaves unexplained."""
        rows = np.arange(len(labels))
        spread = np.exp(-2 * table[rows, labels] / sight.flat.shape[1])
        scores = np.sqrt((1 - sight.lost) * spread + sight.lost)
        if found is None or not self._say:
            return scores
        far = found[rows, np.minimum(self._sizes[labels] // 6, _REACH - 1)]
        return np.sqrt(scores * sines(sight.near, self._seen.near, far))
