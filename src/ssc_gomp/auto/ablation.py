"""The automatic method with one part switched off, for the study. Internal."""

from typing import Any

from .estimator import AutoSubspaceClustering
from .settings import Settings

ABLATIONS = {
    "no-copies": "near-duplicates take part in finding the count",
    "no-whitening": "no view is whitened",
    "no-affine": "no view is centred",
    "no-edges": "images are not compared by their edges",
    "no-contrast": "images are not compared by local contrast",
    "no-narrow": "no graph is narrow",
    "no-deep": "no search goes deeper than one batch",
    "no-spectral": "no partition comes from eigenvectors",
    "no-refinement": "no point moves to its likeliest subspace",
    "no-separation": "the graphs have no say in the choice",
    "no-gain": "the subspaces have no say in the choice",
    "no-compactness": "the centres propose nothing, and never decide",
    "no-agreement": "the other views have no say in the choice",
    "no-modularity": "modularity has no say in the choice",
    "no-roundness": "well separated centres count for nothing in the choice",
    "no-gaps": "no gap in the lengths of the links settles a partition",
    "no-kinds": "counts, words, mixed units and series get no features of their own",
    "no-evenness": "even sizes count for nothing in the choice",
}


def ablated(
    name: str, n_clusters: int | None = None, random_state: Any = None
) -> AutoSubspaceClustering:
    """The estimator as `ABLATIONS[name]` describes it. A clone of it has all its parts again."""
    if name not in ABLATIONS:
        raise ValueError(f"name must be one of {', '.join(ABLATIONS)}; got {name!r}.")
    model = AutoSubspaceClustering(n_clusters, random_state)
    model._settings = Settings(without=frozenset([name.removeprefix("no-")]))
    return model
