"""Reasons to doubt a partition, found without labels."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._utils.checks import as_matrix, check_finite
from .._utils.distinct import Distinct
from .._utils.rows import compact, to_sphere
from .._utils.threads import serial_blas
from ..graph.cuts.graphs import connect
from ..graph.cuts.merging import cut
from ..graph.cuts.quality import conductances
from ..model.extent import Extent
from ..model.mixture import Mixture
from ..views import View, Views
from ..views.axes import Axes, Whitening
from ..views.values import kind_of
from .candidates import batch_width
from .count import MOST
from .explain import UNSETTLED, either, no_room

_SAMPLE = 2500  # points examined, or 20 for each cluster
_FEWEST = 3  # points for each cluster, below which nothing can be checked
_MARGIN = 0.8  # the conductance of real clusters, at most, over that in look-alike noise
_UNLINKED = 0.5  # points' worth of links between clusters, which is as good as none
_ISLAND = 0.05  # of the average size of a cluster


def doubts(X: Any, model: Any) -> list[str]:
    """Reasons to doubt the partition of `X` by the fitted `model`, as sentences.

    An empty list does not prove the partition right.

    Parameters
    ----------
    X : array-like or sparse matrix of shape (n_points, n_features)
        The points that `model` was fitted on.
    model : any estimator of this package
    """
    if not hasattr(model, "labels_"):
        raise ValueError("The model is not fitted; call its fit first.")
    holes = getattr(model, "missing", None) == "complete"
    if hasattr(model, "_check_values"):
        X = model._check_values(X, reset=False)
    else:
        check_finite(X := as_matrix(X), holes)
    k, choices = model.n_clusters_, getattr(model, "choices_", {})
    if X.shape[0] != len(model.labels_):
        raise ValueError(
            f"X has {X.shape[0]} points, but the model was fitted on {len(model.labels_)}."
        )
    if k == 1:
        estimated = model.n_clusters is None
        return ["No division into clusters was found."] if estimated else []
    rng = np.random.default_rng(0)
    rows = np.sort(rng.permutation(X.shape[0])[: max(_SAMPLE, 20 * k)])
    rows = rows[model.labels_[rows] >= 0]
    points = (
        model._completer()(X[rows])
        if holes and isinstance(X, np.ndarray) and np.isnan(X[rows]).any()
        else X[rows]
    )
    keep = Distinct.equal(points).keep
    if choices.get("broken") and (mask := Extent.of(points).broken(points, points)) is not None:
        keep = keep[~mask[keep]]
    rows, points = rows[keep], points[keep]
    if len(rows) < _FEWEST * k:
        return [
            f"There are fewer than {_FEWEST} distinct points for each cluster, which is too few "
            "to check the result."
        ]
    reasons = []
    with serial_blas():
        labels, shape = compact(model.labels_[rows]), choices.get("image_shape")
        names = [choices.get("features", "given")]
        names += {kind_of(points)} - {"given", *names}
        forms = ((Views(points, shape, rng, features=[name]), name) for name in names)
        if not choices.get("gap") and not any(_has_structure(*form, labels, rng) for form in forms):
            reasons.append(
                "The clusters are set apart hardly better than those found in scrambled data of "
                "the same shape. The points may have no subspace structure, or these clusters "
                "miss it."
            )
    if (support := choices.get("support", 1)) < UNSETTLED:
        reasons.append(
            f"Other partitions fit nearly as well, and place about {1 - support:.0%} of the points "
            "differently. These clusters are one reading of the data among several."
        )
    if others := choices.get("other_counts"):
        reasons.append(f"The count is uncertain: {either(others)} clusters fit nearly as well.")
    if absorbed := choices.get("absorbed"):
        reasons.append(no_room(absorbed))
    sizes = np.bincount(model.labels_[model.labels_ >= 0])
    if model.n_clusters is None and choices and 0.8 * MOST < k <= MOST and not choices.get("gap"):
        reasons.append(f"The estimate cannot exceed {MOST} clusters, and there may be more.")
    if (islands := int((sizes < min(_ISLAND * sizes.mean(), 10)).sum())) and not choices.get("gap"):
        reasons.append(
            f"{islands} cluster(s) hold next to no points (the smallest has {sizes.min()}). They "
            "may be outliers, and real clusters may have been joined to make room for them."
        )
    return reasons


def _has_structure(views: Views, name: str, labels: np.ndarray, rng: np.random.Generator) -> bool:
    """Crowded subspaces have many links between them, but their models still fit clearly."""
    if _set_apart(*views.coordinates[name][1:], labels, rng):
        return True
    points = views.points(View(name))
    return Mixture(points).gain(labels) > 0.1 + 0.5 / points.shape[1]


def _set_apart(
    reduced: np.ndarray, lengths: np.ndarray, labels: np.ndarray, rng: np.random.Generator
) -> bool:
    """Whether the conductance is below that in scrambled data, by more than its random error.

    Scrambling keeps the mean, the covariance and each point's distance from the centre.
    """
    return any(
        real * len(labels) < _UNLINKED
        or real < _MARGIN * scrambled - math.sqrt(scrambled / len(labels))
        for real, scrambled in _against_scrambled(reduced, lengths, labels, rng)
    )


def _against_scrambled(
    reduced: np.ndarray, lengths: np.ndarray, labels: np.ndarray, rng: np.random.Generator
) -> Iterator[tuple[float, float]]:
    """View by view, the conductance of `labels` and of the best partition of scrambled data."""
    k = labels.max() + 1
    width = batch_width(len(labels), k)
    points = {"linear": reduced, "affine": reduced * lengths[:, None]}
    searches = [("affine", 0, width, 1)]
    if reduced.shape[1] > 2:  # in a plane, directions form a chain, which is cheap to cut anywhere
        wide = [("linear", whitened, width, 1) for whitened in (8, 32, 0)]
        searches = [*wide, *searches, ("linear", 0, 3, 2), ("linear", 0, 1, 6)]
    for geometry, whitened, p, depth in searches:
        graphs = []
        for data in points[geometry], _scramble(points[geometry], rng):
            centred = geometry == "affine"
            axes = Axes.principal(data if centred else to_sphere(data), centred)
            graphs.append(connect(Whitening.of(axes, whitened)(axes.scores), p, depth).links)
        scrambled = cut(graphs[1], k, k, rng, restarts=3).at(k)
        yield conductances(graphs[0], labels).mean(), conductances(graphs[1], scrambled).mean()


def _scramble(points: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Points with the same mean, covariance and whitened radii, in random directions."""
    mean = points.mean(axis=0)
    basis, spread, axes = np.linalg.svd(points - mean, full_matrices=False)
    radii = np.linalg.norm(basis[:, spread > 1e-7 * spread[0]], axis=1, keepdims=True)
    return mean + (radii * to_sphere(rng.standard_normal(basis.shape)) * spread) @ axes
