"""The views of the points that are tried, and the search that suits each."""

from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

from ..graph.cuts.graphs import NARROW, WIDE
from ..views import FEATURES, View, Views

# Where other features suit the data, the given ones are tried in fewer ways.
_BESIDE_IMAGES = {"linear": (0, 8, 32, 128), "local": (16, 64)}
_BESIDE_OTHERS = {"linear": (0, 4, 16), "affine": (0,), "local": (3, 16)}
_COARSE = 100, 20  # leading axes, on which diffuse clusters are clearer than on all


class Candidate(NamedTuple):
    """A view, and a search in it: `depth` batches of `p` neighbours."""

    view: View
    p: int
    depth: int = 1

    @property
    def indexable(self) -> bool:
        """Whether an inverted-file index can find its graph."""
        return self.depth == 1 and self.view.geometry != "original"

    def to_choices(self) -> dict[str, Any]:
        features, geometry, whitened, _ = self.view
        if features == "standardised":
            features, geometry = "given", features
        names = "features", "geometry", "whitened", "p", "depth"
        return dict(zip(names, (features, geometry, whitened, *self[1:]), strict=True))


def chosen_view(choices: dict[str, Any]) -> View:
    if choices["geometry"] == "standardised":
        return View("standardised", "affine", choices["whitened"])
    return View(choices["features"], choices["geometry"], choices["whitened"])


def batch_width(size: int, n_clusters: int | None) -> int:
    """The p of a single batch, which has to fit inside a cluster of average size."""
    return int(np.clip(0.8 * size / (n_clusters or 2), NARROW + 1, WIDE))


def list_candidates(views: Views, width: int, without: Collection[str] = ()) -> list[Candidate]:
    """One wide batch at each degree of whitening, and deeper or narrower searches at a few."""
    images, other = "edges" in views.coordinates, views.kind != "given"
    fewer = _BESIDE_IMAGES if images else _BESIDE_OTHERS if other else {}
    candidates = [
        Candidate(View(name, geometry, degree), width)
        for name in views.coordinates
        for geometry, wanted in (
            FEATURES[name].whitening | (fewer if name == "given" else {})
        ).items()
        for degree in views.degrees(name, geometry, wanted)
    ]
    if other:
        axes = [n for n in _COARSE if n == _COARSE[0] or len(views.axes(views.kind).energy) > 2 * n]
        candidates += [Candidate(View(views.kind, "angular", 0, n), width) for n in axes]
    if len(views.axes().energy) > 3 and "deep" not in without:
        deep = [(views.moderate(), 3, 2), *([] if fewer else [(0, 1, 6), (0, 3, 2)])]
        candidates += [Candidate(View(whitened=w), *search) for w, *search in dict.fromkeys(deep)]
    if "narrow" not in without:
        candidates += [Candidate(View(geometry=g), NARROW) for g in ("linear", "affine")]
    if views.high_rank():
        searches = [(width, 1)] if views.kind == "roots" else [(width, 1), (2, 4)]
        candidates += [Candidate(View(geometry="original"), *search) for search in searches]
    centring = "affine" not in without
    return [
        candidate
        for candidate in candidates
        if (view := candidate.view).features not in without
        and not (view.whitened and "whitening" in without)
        and (centring if view.centred else not (centring and parallel(views)))
    ]


def plainest(views: Views, width: int) -> Candidate:
    """Distance on the leading axes, in the features that the values call for."""
    geometry = "affine" if views.kind == "given" else "angular"
    few = views.kind == "given" and len(views.axes(geometry=geometry).energy) <= _COARSE[0]
    return Candidate(View(views.kind, geometry, 0, None if few else _COARSE[0]), width)


def subspace_view(views: Views, view: View) -> View:
    """The view in which the clusters that were found in `view` are modelled as subspaces."""
    features = view.features if "linear" in FEATURES[view.features].whitening else "given"
    if features == "given" and parallel(views):
        return View("standardised" if "standardised" in views.coordinates else "given", "affine")
    return View(features)


def parallel(views: Views) -> bool:
    """Whether directions tell the rows nothing, as rounding hides them far from the origin.

    Rows along one whole line through the origin are a subspace, unless that line is all there is.
    """
    linear, spread = views.axes(), len(views.axes(geometry="affine").energy)
    one_sided = len(linear.directions) == 1 or abs(linear.scores[:, 0].mean()) > 0.99
    return linear.energy[1:].sum() < 1e-10 * linear.energy[0] and spread > (0 if one_sided else 1)


def directional(views: Views) -> bool:
    """Whether the subspace models see much: directions neither crowd nor fill a small space."""
    _, directions, energy, scores = views.axes()
    crowded = len(energy) == len(directions) <= 3 and energy[-1] > 0.01 * energy[0]
    return parallel(views) or (not crowded and abs(scores[:, 0].mean()) < 0.99)
