"""Give points the cluster that suits them best, and say how badly even that one does.

Two rules are mixed: a subspace for each cluster, and a vote of the nearest fitted points.
Subspaces are right where few points sample them, and neighbours where clusters are curved. The
fitted points, each left out in turn, show how much weight the vote deserves.
"""

from typing import Any, NamedTuple

import numpy as np

from .._utils.checks import Matrix
from .._utils.rows import batches, by_cluster
from .._utils.threads import parallel_map
from ..pursuit.neighbors import Advance, Index, sines
from ..views import FittedView, View, Views, transform_all
from .extent import Extent, Horizon, excess
from .mixture import Subspaces

AXES = 128  # at most, for the subspaces; the weaker ones hold more noise than structure
VOTERS = 8
REACH = 24  # the neighbour whose distance is scored: a group of strays explains itself up to there
_WEIGHTS = (0.0, 1.0, 3.0, 10.0, 30.0, 100.0, 1e4)  # of the vote, against nats of likelihood
_UNVOTED = 0.01  # the share of the vote that every cluster gets
_PROBES = 5000  # fitted points on which the weights are tried
_ANCHORS = 48  # members of a cluster among which the nearest is sought, where no search runs
_SAME = 1e-6  # the distance within which a point is a fitted one


class ModelViews(NamedTuple):
    near: FittedView  # in which the fit found its neighbours
    flat: FittedView  # the leading axes of the same features, for the subspaces

    @classmethod
    def of(cls, views: Views, near: View) -> "ModelViews":
        flat = View(near.features, "affine" if near.centred else "linear", 0, AXES)
        return cls(views.fitted(near), views.fitted(flat))


class Classifier:
    """Learnt from the rows `X` and their `labels`.

    Attributes
    ----------
    agreement : float
        The share of the fitted points that get their own label when they are left out.
    votes : bool
        Whether the neighbours have any weight.
    lowest : float
        The lowest likelihood of a fitted point in its cluster.
    horizon : Horizon or None
        If it is set, rows beyond it get the label -1.
    """

    horizon: Horizon | None = None

    def __init__(self, X: Matrix, labels: np.ndarray, views: ModelViews, threads: int) -> None:
        self._views, self._labels, self._sizes = views, labels, np.bincount(labels)
        self.extent = Extent.of(X)
        self._near, flat = transform_all(views, X, threads)
        self._subspaces, self._left_out = Subspaces.fit(flat, labels)
        self._index = Index(self._near, threads)
        few = (rows[:: 1 + len(rows) // _ANCHORS] for rows in by_cluster(labels))
        self._anchors = [(rows, flat[rows].T.copy()) for rows in few]
        own = np.arange(0, len(labels), -(-len(labels) // min(_PROBES, 2**24 // len(self._sizes))))
        table = self._likelihoods(flat[own], own)
        votes = self._votes(self._index.nearest(self._near[own], VOTERS, own, threads))
        right = [np.mean((table + w * votes).argmax(axis=1) == labels[own]) for w in _WEIGHTS]
        self.agreement = float(max(right))
        good = [w for w, r in zip(_WEIGHTS, right, strict=True) if r >= max(right) - 0.001]
        self._weight = good[0] and good[len(good) // 2]  # subspaces alone are much faster
        self.votes = self._weight > 0
        self.lowest = float(table[np.arange(len(own)), labels[own]].min())

    def to_plain(self) -> dict[str, Any]:
        """What the two rules need, for a `Predictor`. The views share their features' map."""
        near, flat = (view.to_plain() for view in self._views)
        voters = {
            "view": {key: near[key] for key in near if key not in ("learnt", "projection")},
            "points": self._near,
            "labels": self._labels,
            "weight": self._weight,
        }
        return {
            "flat": flat,
            "subspaces": self._subspaces._asdict(),
            "voters": voters if self.votes else None,
            "extent": self.extent._asdict(),
            "horizon": self.horizon and self.horizon._asdict(),
        }

    def assign(
        self,
        X: Matrix,
        threads: int,
        own: np.ndarray | None = None,
        advance: Advance = None,
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The rows' clusters, outlier scores, and a fitted point near each.

        All-zero rows get -1 and infinity. Row i is the fitted point `own[i]`, or a new one where
        that is -1. A fitted point keeps its label and is scored as if it were new. Without `own`,
        a search finds the fitted ones.
        """
        labels, scores = np.empty(X.shape[0], np.int64), np.empty(X.shape[0])
        anchors = np.empty(X.shape[0], np.int32)
        search = own is None or self.votes

        def run(part: slice) -> None:
            rows = X[part]
            labels[part], scores[part], anchors[part] = self._assign(
                rows, own if own is None else own[part], search
            )
            zero = ~rows.any(axis=1) if isinstance(rows, np.ndarray) else abs(rows).sum(1) == 0
            labels[part][zero], scores[part][zero] = -1, np.inf
            if advance is not None:
                advance(rows.shape[0])

        parallel_map(run, batches(X), threads)
        return labels, scores, anchors

    def _assign(
        self, X: Matrix, own: np.ndarray | None, search: bool
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        coordinates, rows = self._views.flat.coordinates(X), np.arange(X.shape[0])
        flat, lost = self._views.flat.place_with_loss(coordinates)
        if search:
            near = self._views.near.place(coordinates)
            found = self._index.nearest(near, REACH + 1, own)
        if own is None:
            own = np.where(sines(near, self._near, found[:, 0]) < _SAME, found[:, 0], -1)
            found[own >= 0, :-1] = found[own >= 0, 1:]
        table = self._likelihoods(flat, own)
        merit = table + self._weight * self._votes(found) if search else table
        labels = np.where(own < 0, merit.argmax(axis=1), self._labels[own])
        scores = unexplained(fits := table[rows, labels], lost, flat.shape[1])
        if search and self.votes:
            scores = with_distance(scores, near, self._near, found, self._sizes[labels])
        anchors = np.empty(len(labels), np.int32)
        for members, (some, axes) in zip(
            by_cluster(labels, len(self._sizes)), self._anchors, strict=True
        ):
            anchors[members] = some[np.abs(flat[members] @ axes).argmax(axis=1)]
        if search:
            anchors = np.where(self._labels[found[:, 0]] == labels, found[:, 0], anchors)
        reach = self.extent.reach(X)
        if self.horizon:
            labels[self.horizon.hides(reach, fits)] = -1
        return labels, scores + excess(reach), np.where(own < 0, anchors, own) % len(self._labels)

    def _likelihoods(self, flat: np.ndarray, own: np.ndarray) -> np.ndarray:
        table, left_out = self._subspaces.likelihoods(flat), self._left_out
        rows = np.flatnonzero((own >= 0) & ~np.isnan(left_out[own]))
        table[rows, self._labels[own[rows]]] = left_out[own[rows]]
        return table

    def _votes(self, found: np.ndarray) -> np.ndarray:
        return vote(found, self._labels, len(self._sizes))


def unexplained(likelihoods: np.ndarray, lost: np.ndarray, axes: int) -> np.ndarray:
    """About the share of each point's length that its cluster leaves: its outlier score."""
    return np.sqrt((1 - lost) * np.exp(-2 * likelihoods / axes) + lost)


def with_distance(
    scores: np.ndarray, points: Matrix, voters: Matrix, found: np.ndarray, sizes: np.ndarray
) -> np.ndarray:
    """The scores where neighbours vote. `sizes` are those of the points' clusters."""
    far = found[np.arange(len(found)), np.minimum(sizes // 6, REACH - 1)]
    return np.sqrt(scores * sines(points, voters, far))


def vote(found: np.ndarray, labels: np.ndarray, k: int) -> np.ndarray:
    """The logarithm of each cluster's share of the neighbours, the nearest counting most."""
    found = found[:, :VOTERS]
    weights = (found >= 0) / np.arange(1, VOTERS + 1)
    places = np.arange(len(found))[:, None] * k + labels[found]
    votes = np.bincount(places.ravel(), weights.ravel(), len(found) * k)
    return np.log(votes.reshape(-1, k) + _UNVOTED)
