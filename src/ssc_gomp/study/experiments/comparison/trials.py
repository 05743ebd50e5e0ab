"""Trials of any scikit-learn clusterer."""

import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from importlib import import_module
from typing import Any

import numpy as np
from sklearn.metrics import adjusted_rand_score, normalized_mutual_info_score

from ssc_gomp.datasets.families import FAMILIES
from ssc_gomp.distinct import unit_rows
from ssc_gomp.metrics import correct_clustering_rate
from ssc_gomp.study.data.cases import Case
from ssc_gomp.study.data.grid import grid_cases
from ssc_gomp.study.data.labelled import whole_cases
from ssc_gomp.study.runtime.kernels import warm_up
from ssc_gomp.study.runtime.rows import Row
from ssc_gomp.study.runtime.seeds import seed_for

preload = warm_up

Factory = Callable[[int | None, int], Any]  # from a cluster count and a seed


def compare(
    data: Sequence[str], group: str, method: str, entry: Mapping[str, Any], plan: Mapping[str, Any]
) -> Iterator[Row]:
    """One method on one group of data sets."""
    cases = cases_of(group, data, plan)
    return score(cases, configured(method, entry), entry, part="comparison", method=method)


def _family_cases(trials: int, seed: int) -> Iterator[Case]:
    """Fresh draws of each synthetic family that departs from the paper's model."""
    for name, draw in FAMILIES.items():
        for trial in range(trials):
            rng = np.random.default_rng(seed_for(seed, part="family", name=name, trial=trial))
            yield Case.of(*draw(rng), seed, dataset=f"family:{name}", trial=trial)


def cases_of(group: str, paths: Sequence[str], plan: Mapping[str, Any]) -> Iterator[Case]:
    if group == "synthetic":
        return grid_cases(paths, plan["sigma"], plan["seed"], plan["trials"])
    if group == "families":
        return _family_cases(plan["trials"], plan["seed"])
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
