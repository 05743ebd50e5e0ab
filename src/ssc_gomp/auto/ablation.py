"""The automatic method with one part switched off, for the study. Internal."""

from typing import Any

from .estimator import AutoSubspaceClustering
from .search import Parts

ABLATIONS = {
    "no-copies": "near-duplicates are not merged",
    "no-whitening": "no candidate is whitened",
    "no-affine": "no candidate is centred",
    "no-wide": "no candidate takes a single wide batch",
    "no-deep": "no candidate searches deeper than one batch",
    "no-scoring": "all candidates have an equal vote",
    "no-consensus": "the best candidate decides alone",
    "no-refinement": "no point moves to its likeliest subspace",
}


def ablated(name: str, n_clusters: int | None, random_state: Any) -> AutoSubspaceClustering:
    """The estimator as `ABLATIONS[name]` describes it. A clone of it has all its parts again."""
    if name not in ABLATIONS:
        raise ValueError(f"name must be one of {', '.join(ABLATIONS)}; got {name!r}.")
    model = AutoSubspaceClustering(n_clusters, random_state)
    model._parts = Parts(**{name.removeprefix("no-"): False})
    return model
