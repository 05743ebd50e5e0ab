"""Trials of any scikit-learn clusterer."""

import time
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from ssc_gomp._utils.distinct import unit_rows
from ssc_gomp.study.clusterers import Factory, agreement, configured, rehearse
from ssc_gomp.study.data.cases import Case
from ssc_gomp.study.data.families import FAMILIES
from ssc_gomp.study.data.grid import grid_cases
from ssc_gomp.study.data.labelled import whole_cases
from ssc_gomp.study.runtime.rows import Row
from ssc_gomp.study.runtime.seeds import seed_for


def compare(
    method: str, entry: Mapping[str, Any], groups: Mapping[str, tuple[Sequence[str], Mapping]]
) -> Iterator[Row]:
    """One method on some groups of data sets, each with its files and its plan."""
    for group, (paths, plan) in groups.items():
        cases = cases_of(group, paths, plan)
        yield from score(cases, configured(method, entry), entry, part="comparison", method=method)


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


def score(
    cases: Iterable[Case], factory: Factory, method: Mapping[str, Any], /, **columns: str
) -> Iterator[Row]:
    """A row for each case."""
    warnings.filterwarnings("ignore", "Graph is not fully connected")
    for number, (setting, X, labels) in enumerate(cases):
        X = unit_rows(X)[0] if method.get("unit_rows") else X
        build = partial(factory, setting["n_clusters"], setting["seed"])
        if number == 0 and not method.get("rehearsed"):
            rehearse(build(), X, setting["n_clusters"])
        start = time.process_time()
        found = build().fit_predict(X)
        seconds = time.process_time() - start
        row = {**columns, **setting, **agreement(labels, found), "cpu_seconds": seconds}
        if method.get("estimate_count"):
            estimate = len(set(factory(None, setting["seed"]).fit_predict(X)) - {-1})
            row |= {"count": estimate, "count_right": int(estimate == setting["n_clusters"])}
        yield row
