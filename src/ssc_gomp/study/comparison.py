"""Trials of any scikit-learn clusterer, and of the automatic method with a part switched off."""

import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from importlib import import_module
from typing import Any

from sklearn.metrics import adjusted_rand_score, normalized_mutual_info_score

from ssc_gomp.distinct import unit_rows
from ssc_gomp.metrics import correct_clustering_rate

from .data import Case, family_cases, grid_cases, whole_cases
from .rows import Row

Factory = Callable[[int | None, int], Any]  # from a cluster count and a seed


def cases_of(group: str, paths: Sequence[str], plan: Mapping[str, Any]) -> Iterator[Case]:
    if group == "synthetic":
        return grid_cases(paths, plan["sigma"], plan["seed"], plan["trials"])
    if group == "families":
        return family_cases(plan["trials"], plan["seed"])
    return whole_cases(paths[0], plan["trials"], plan["seed"])


def configured(name: str, method: Mapping[str, Any]) -> Factory:
    """The estimator of a `comparison.methods` entry. What `params` sets is never overridden."""
    module, _, attribute = method["estimator"].rpartition(".")
    params = method.get("params", {})
    try:
        build = partial(getattr(import_module(module), attribute), **params)
        known = build().get_params(deep=False).keys()
    except (ImportError, AttributeError, TypeError) as error:
        raise ValueError(
            f"comparison.methods.{name}: cannot build {method['estimator']}: {error}"
        ) from error
    count = "n_clusters" if "n_clusters" in known else "n_components"
    free = known - params.keys()

    def factory(n_clusters: int | None, seed: int) -> Any:
        given = {count: n_clusters, "random_state": seed}
        return build(**{key: value for key, value in given.items() if key in free})

    return factory


def score(
    cases: Iterable[Case], factory: Factory, method: Mapping[str, Any], /, **columns: str
) -> Iterator[Row]:
    """A row for each case. Points with the true label -1 are outliers, and are not scored."""
    warnings.filterwarnings("ignore", "Graph is not fully connected")
    for number, (setting, X, labels) in enumerate(cases):
        X = unit_rows(X)[0] if method.get("unit_rows") else X
        build = partial(factory, setting["n_clusters"], setting["seed"])
        if number == 0:  # untimed: imports and compiled code load here
            build().fit_predict(X[:: max(1, len(labels) // max(300, 8 * setting["n_clusters"]))])
        start = time.process_time()
        found = build().fit_predict(X)
        seconds = time.process_time() - start
        true, found = labels[labels >= 0], found[labels >= 0]
        row = {
            **columns,
            **setting,
            "ccr": correct_clustering_rate(true, found),
            "nmi": normalized_mutual_info_score(true, found),
            "ari": adjusted_rand_score(true, found),
            "cpu_seconds": seconds,
        }
        if method.get("estimate_count"):
            estimate = len(set(factory(None, setting["seed"]).fit_predict(X)) - {-1})
            row |= {"count": estimate, "count_right": int(estimate == setting["n_clusters"])}
        yield row


def ablate_automatic(cases: Iterable[Case]) -> Iterator[Row]:
    from ssc_gomp.auto.ablation import ABLATIONS, ablated

    cases = list(cases)
    for name in ABLATIONS:
        columns = {"part": "automatic", "method": "auto", "treatment": name}
        yield from score(cases, partial(ablated, name), {}, **columns)
