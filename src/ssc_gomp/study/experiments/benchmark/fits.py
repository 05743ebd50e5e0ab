"""One method on one sample: timed, and scored."""

import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from sklearn.metrics import pairwise_distances_argmin

from ssc_gomp._utils.checks import Matrix
from ssc_gomp.study.clusterers import Factory, agreement, rehearse
from ssc_gomp.study.data.cases import Case
from ssc_gomp.study.runtime.rows import Row


def adopt_noise(X: Matrix, found: np.ndarray) -> np.ndarray:
    """`found`, where each point that has no cluster takes that of the nearest point that has."""
    noise, clustered = np.flatnonzero(found < 0), np.flatnonzero(found >= 0)
    if not len(clustered):
        return np.zeros_like(found)
    labels = found.copy()
    if len(noise):
        labels[noise] = found[clustered[pairwise_distances_argmin(X[noise], X[clustered])]]
    return labels


@dataclass
class Contender:
    """`examine` gives more columns from the points and the fitted model. It is not timed."""

    columns: Row
    factory: Factory
    estimates_count: bool
    examine: Callable[[Matrix, Any], Row] | None = None
    _rehearsed: bool = False
    _warned: set[type] = field(default_factory=set)

    def rows(self, case: Case, spent: float = 0) -> list[Row]:
        """A row for each condition that `case` serves. Its points took `spent` seconds to make."""
        with self._few_warnings():
            return list(self._fit(case, spent))

    @contextmanager
    def _few_warnings(self) -> Iterator[None]:
        """Show the first of each kind. EnSC's solver may warn once for every point."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.filterwarnings("ignore", "Graph is not fully connected")
            yield
        for one in caught:
            if one.category not in self._warned:
                self._warned.add(one.category)
                print(f"First {one.category.__name__}: {one.message}", file=sys.stderr)

    def _fit(self, case: Case, spent: float) -> Iterator[Row]:
        setting, X, labels = case
        if not self._rehearsed:
            rehearse(self.factory(setting["n_clusters"], setting["seed"]), X, setting["n_clusters"])
            self._rehearsed = True
        counts = {setting["condition"]: setting["n_clusters"]}
        if self.estimates_count and "given" in counts:
            counts["no_count"] = None
        for condition, count in counts.items():
            model = self.factory(count, setting["seed"])
            start = time.process_time()
            found = model.fit_predict(X)
            seconds = time.process_time() - start
            whole = adopt_noise(X, found)
            yield {
                **self.columns,
                **setting,
                "condition": condition,
                "n_points": len(labels),
                **agreement(labels, whole),
                "count": len(np.unique(whole)),
                "noise": np.mean(found < 0),
                "cpu_seconds": spent + seconds,
                **(self.examine(X, model) if self.examine else {}),
            }
