"""Any scikit-learn clusterer: built from its entry in the config, rehearsed and scored."""

from collections.abc import Callable, Mapping
from functools import partial
from importlib import import_module
from typing import Any

import numpy as np
from sklearn.metrics import adjusted_rand_score, normalized_mutual_info_score
from sklearn.pipeline import make_pipeline

from ssc_gomp._utils.checks import Matrix
from ssc_gomp.metrics import correct_clustering_rate

from .runtime.credentials import reveal

Factory = Callable[[int | None, int], Any]  # from a cluster count and a seed


def builder(key: str, entry: Mapping[str, Any]) -> tuple[Callable[..., Any], set[str]]:
    """A constructor of the entry at `key` of the config, and the names of all its arguments.

    It ignores the arguments that the estimator lacks, and never overrides the entry's `params`.
    """
    module, _, attribute = entry["estimator"].rpartition(".")
    params = entry.get("params", {})
    try:
        build = partial(getattr(import_module(module), attribute), **reveal(params))
        known = set(build().get_params(deep=False))
    except Exception as error:  # importing a user's file can raise anything
        cause = f"{type(error).__name__}: {error}"
        raise ValueError(f"{key}: cannot build {entry['estimator']}: {cause}") from error
    free = known - params.keys()
    return lambda **given: build(**{name: given[name] for name in free & given.keys()}), known


def embeddings(key: str, entry: Mapping[str, Any]) -> list[tuple[Callable[..., Any], set[str]]]:
    """The builders of the steps before a method, in order. A step may have an embedding too."""
    if (step := entry.get("embedding")) is None:
        return []
    return [*embeddings(f"{key}.embedding", step), builder(f"{key}.embedding", step)]


def configured(name: str, method: Mapping[str, Any], section: str = "comparison") -> Factory:
    """The clusterer of an entry of `methods`, behind its embedding if it has one."""
    build, known = builder(key := f"{section}.methods.{name}", method)
    count, before = (
        "n_clusters" if "n_clusters" in known else "n_components",
        embeddings(key, method),
    )

    def factory(n_clusters: int | None, seed: int) -> Any:
        steps = [step(n_clusters=n_clusters, random_state=seed) for step, _ in before]
        model = build(**{count: n_clusters, "random_state": seed})
        return make_pipeline(*steps, model) if steps else model

    return factory


def rehearse(model: Any, X: Matrix, n_clusters: int) -> None:
    """Fit a part of `X`, so that imports and compiled code load before a fit is timed."""
    model.fit_predict(X[:: max(1, X.shape[0] // max(300, 8 * n_clusters))])


def agreement(labels: np.ndarray, found: np.ndarray) -> dict[str, float]:
    """Points with the true label -1 are outliers, and are not scored."""
    true, found = labels[labels >= 0], found[labels >= 0]
    return {
        "ccr": correct_clustering_rate(true, found),
        "nmi": normalized_mutual_info_score(true, found),
        "ari": adjusted_rand_score(true, found),
    }
