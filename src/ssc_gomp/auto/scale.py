"""The automatic method on many points, in a time that is linear in their number.

A sample is clustered, and its model labels the rest. The points that it explains worst may hold
clusters that the sample missed; then they join it, and it is clustered again. If the sample's
clusters are not clear-cut, a graph on many more points has the last word.
"""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from .._checks import Matrix
from ..model.classifier import Classifier
from ..pursuit.api import progress_bar
from .images import Shape, find_shape
from .lens import lens_for
from .missed import missed_clusters
from .search import Outcome, search
from .widen import can_widen, widen

EXACT = 20_000  # distinct points, up to which every pair is compared
_SAMPLE, _EACH = 5000, 40  # points, or so many for each cluster
_GRAPH = 100_000  # points in the wider graph, at most
_FITS = 3  # of the sample, at most
_CLEAR = 0.99  # the support, and the share of left-out points that get their label back
_UNANIMOUS = 0.999


class Scaled(NamedTuple):
    outcome: Outcome
    shape: Shape | None
    core: np.ndarray  # the positions in `rows` of the points that `outcome` is about
    labels: np.ndarray  # of `rows`
    scores: np.ndarray | None  # their outlier scores, unless all are in the core


def is_large(size: int, n_clusters: int | None) -> bool:
    return size > max(EXACT, 2 * _EACH * (n_clusters or 0))


def scale_up(
    X: Matrix,
    rows: np.ndarray,
    n_clusters: int | None,
    shape: Shape | str | None,
    rng: np.random.Generator,
    threads: int,
    progress: bool,
    without: Collection[str] = (),
) -> Scaled:
    """Cluster the distinct, non-zero `rows` of `X`. Only a batch of them is copied at a time."""
    size = len(rows)
    core = rng.choice(size, max(_SAMPLE, _EACH * (n_clusters or 0)), replace=False)
    grid = find_shape(X[rows[core]]) if isinstance(shape, str) else shape

    def learn() -> Classifier:
        points = X[rows[core]]
        lens = lens_for(points, outcome.best, grid, threads)
        return Classifier(points, outcome.labels, lens, threads)

    def extend(classifier: Classifier, votes: bool) -> tuple[np.ndarray, np.ndarray]:
        with progress_bar(X.shape[0], progress, "Labelling") as advance:
            labels, scores = (v[rows] for v in classifier.assign(X, threads, votes, advance))
        labels[core] = outcome.labels
        return labels, scores

    def look(scores: np.ndarray) -> list[np.ndarray]:
        return missed_clusters(X, rows, core, scores, outcome.best, grid, rng, threads)

    added: list[np.ndarray] = []  # the missed clusters, by their positions in the core
    for fits in range(1, _FITS + 1):
        outcome = search(X[rows[core]], n_clusters, grid, rng, threads, progress, without)
        if n_clusters is None:
            outcome = outcome._replace(labels=_set_apart(outcome.labels, added))
        classifier, missed = learn(), []
        # A count that forces a split hints at a missed cluster, which the quicker judge may find.
        if fits == 1 and classifier.votes and outcome.support < _UNANIMOUS and size > _GRAPH:
            missed = look(extend(classifier, votes=False)[1])
        if not missed:
            labels, scores = extend(classifier, classifier.votes)
            if fits == _FITS or not (missed := look(scores)):
                break
        for members in missed:
            added.append(len(core) + np.arange(len(members)))
            core = np.append(core, members)

    clear = min(outcome.support, classifier.agreement) >= _CLEAR or _leak(outcome) < 1 - _CLEAR
    if not clear and can_widen(outcome) and len(core) < _GRAPH:
        others = rng.permutation(np.delete(np.arange(size), core))
        core = np.append(core, others[: _GRAPH - len(core)])
        outcome = widen(X, rows[core], outcome, labels[core], grid, rng, threads, progress, without)
        if len(core) < size:
            classifier = learn()
            labels, scores = extend(classifier, classifier.votes)
        else:
            labels = outcome.labels[np.argsort(core)]
    absorbed = sum(_absorbed(outcome.labels, members) for members in added)
    outcome = outcome._replace(absorbed=absorbed)
    return Scaled(outcome, grid, core, labels, scores if len(core) < size else None)


def _leak(outcome: Outcome) -> float:
    """The share of the graph's weight that lies between clusters."""
    edges = outcome.graph.tocoo()
    between = outcome.labels[edges.row] != outcome.labels[edges.col]
    return float(edges.data[between].sum() / (edges.data.sum() or 1))


def _absorbed(labels: np.ndarray, members: np.ndarray) -> bool:
    """Whether these points are a minority in the clusters that they were put in."""
    return bool(np.median(np.bincount(labels)[labels[members]]) > 2 * len(members))


def _set_apart(labels: np.ndarray, groups: list[np.ndarray]) -> np.ndarray:
    """With no count to keep to, a cluster that the second look found stays one."""
    labels = labels.copy()
    for members in groups:
        if _absorbed(labels, members):
            labels[members] = labels.max() + 1
    return np.unique(labels, return_inverse=True)[1]
