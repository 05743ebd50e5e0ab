"""Reasons to doubt a partition, found without labels."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._checks import as_matrix
from .._threads import serial_blas
from ..distinct import Distinct, unit_rows
from .candidates import Candidate, batch_width, connect
from .coordinates import Frame, reduce, relative_lengths, to_sphere
from .judge import Spectrum, judge, leaks
from .refine import gain

_SAMPLE = 2500  # points examined, or 20 for each cluster
_FEWEST = 3  # points for each cluster, below which nothing can be checked
_MARGIN = 0.8  # real clusters leak at most this share of what clusters of look-alike noise do
_UNLINKED = 0.5  # points' worth of links between clusters, which is as good as none
_ISLAND = 0.05  # of the average size of a cluster


def doubts(X: Any, model: Any) -> list[str]:
    """Sentences on why the partition of `X` by the fitted `model` is doubtful, if it is.

    The main check scrambles the data, keeping its mean, its covariance and each point's distance
    from the centre, and clusters that. Real clusters are set apart more cleanly, in at least one
    view of the points, than the clusters of the scrambled data.
    """
    X, k = as_matrix(X), model.n_clusters_
    if k == 1:
        estimated = model.n_clusters is None
        return ["No division into clusters was found."] if estimated else []
    rng = np.random.default_rng(0)
    rows = np.sort(rng.permutation(X.shape[0])[: max(_SAMPLE, 20 * k)])
    sample = X[rows]
    unit, norms = unit_rows(sample)
    lengths = relative_lengths(sample, norms)
    distinct = Distinct.find(unit, lengths, parallel=False)
    if len(distinct.keep) < _FEWEST * k:
        return [
            f"There are fewer than {_FEWEST} distinct points for each cluster, which is too few "
            "to check the result."
        ]
    labels = np.unique(model.labels_[rows[distinct.keep]], return_inverse=True)[1]
    reasons = []
    with serial_blas():
        reduced = reduce(distinct.select(unit), rng, 1)
        if not (_set_apart(reduced, lengths[distinct.keep], labels, rng) or _thin(reduced, labels)):
            reasons.append(
                "The clusters are set apart hardly better than those found in scrambled data of "
                "the same shape. The points may have no subspace structure, or these clusters "
                "miss it."
            )
    sizes = np.bincount(model.labels_[model.labels_ >= 0])
    if islands := int((sizes < min(_ISLAND * sizes.mean(), 10)).sum()):
        reasons.append(
            f"{islands} cluster(s) hold next to no points (the smallest has {sizes.min()}). They "
            "may be outliers, and real clusters may have been joined to make room for them."
        )
    return reasons


def _set_apart(
    reduced: np.ndarray, lengths: np.ndarray, labels: np.ndarray, rng: np.random.Generator
) -> bool:
    """Whether the clusters leak less than scrambled ones, by more than a count's random error."""
    return any(
        real * len(labels) < _UNLINKED
        or real < _MARGIN * scrambled - math.sqrt(scrambled / len(labels))
        for real, scrambled in _leaks(reduced, lengths, labels, rng)
    )


def _thin(reduced: np.ndarray, labels: np.ndarray) -> bool:
    """Whether the clusters are clear subspaces. Crowded ones are, although their graphs leak."""
    points = Frame.of(reduced, centred=False).view(0)
    return gain(points, labels) > 0.5 + 0.1 * points.shape[1]


def _leaks(
    reduced: np.ndarray, lengths: np.ndarray, labels: np.ndarray, rng: np.random.Generator
) -> Iterator[tuple[float, float]]:
    """View by view, the leak of `labels` and that of the best partition of scrambled data."""
    k = labels.max() + 1
    width = batch_width(len(labels), k)
    points = {"linear": reduced, "affine": reduced * lengths[:, None]}
    views = [Candidate("affine", 0, 2 * width, 1)]
    if reduced.shape[1] > 2:  # in a plane, directions form a chain, which is cheap to cut anywhere
        views = [
            Candidate("linear", 8, width, 1),
            *views,
            Candidate("linear", 0, 3, 2),
            Candidate("linear", 32, width, 1),
            Candidate("linear", 0, width, 1),
            Candidate("linear", 0, 1, 6),
        ]
    for candidate in views:
        geometry, whitened = candidate[:2]
        graphs = []
        for data in points[geometry], _scramble(points[geometry], rng):
            centred = geometry == "affine"
            frame = Frame.of(data if centred else to_sphere(data), centred)
            view = frame.view(min(whitened, len(frame.energy) - 1))
            graphs.append(connect(view, candidate).graph)
        scrambled = judge(graphs[1], Spectrum.of(graphs[1], k + 1, rng), k, rng)
        yield float(leaks(graphs[0], labels).mean()), scrambled.leak


def _scramble(points: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Points with the same mean, covariance and whitened radii, in random directions."""
    mean = points.mean(axis=0)
    basis, spread, axes = np.linalg.svd(points - mean, full_matrices=False)
    radii = np.linalg.norm(basis[:, spread > 1e-7 * spread[0]], axis=1, keepdims=True)
    return mean + (radii * to_sphere(rng.standard_normal(basis.shape)) * spread) @ axes
