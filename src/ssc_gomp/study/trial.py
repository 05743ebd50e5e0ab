"""A method and a case give one row of scores. Every table of scores is made of such rows."""

import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from ssc_gomp import metrics
from ssc_gomp._utils.checks import Matrix
from ssc_gomp.graph.coefficients import cluster_coefficients
from ssc_gomp.graph.spectral.components import components
from ssc_gomp.graph.unit_rows import affinity_matrix
from ssc_gomp.model.repair import is_left_alone

from .data.cases import Case
from .methods import Fit, Method
from .runtime.kernels import warm_up
from .runtime.rows import Row


def each(case: Case, methods: Sequence[Method], connectivity: bool = False) -> Iterator[Row]:
    return (run(method, case, connectivity) for method in methods)


def run(
    method: Method,
    case: Case,
    connectivity: bool = False,
    examine: Callable[[Fit], Row] | None = None,
) -> Row:
    """`connectivity` costs as much as the rest. `examine` gives more columns, and is not timed."""
    warm_up()
    fit = method.fit(case)
    case, seconds, coef, labels, more, model = fit
    if labels is None:
        start = time.process_time()
        labels = partition(case, coef)
        seconds += time.process_time() - start
        row = score_weights(case, coef, labels)
    else:
        row = score_labels(case, adopt_noise(case.X, labels)) | {"noise": np.mean(labels < 0)}
        row |= {} if coef is None else score_neighbors(case, coef)
    if connectivity and coef is not None:
        graph = getattr(model, "affinity_matrix_", None)
        graph = affinity_matrix(coef) if graph is None else graph
        row["connectivity"] = metrics.connectivity(graph, case.labels)
    row |= {"cpu_seconds": seconds, **more, **(examine(fit) if examine else {})}
    return case.setting | method.columns | row


def partition(case: Case, coef: Any, **options: Any) -> np.ndarray:
    """The study's clustering step, or with `options` another."""
    options = {"X": case.X, "n_jobs": 1} | options
    return cluster_coefficients(coef, case.count, case.setting["seed"], **options)


def adopt_noise(X: Matrix, found: np.ndarray) -> np.ndarray:
    """The one rule for noise: a point labelled -1 joins the nearest point that has a cluster."""
    noise, clustered = np.flatnonzero(found < 0), np.flatnonzero(found >= 0)
    if not (len(noise) and len(clustered)):
        return found
    from sklearn.metrics import pairwise_distances_argmin

    labels = found.copy()
    labels[noise] = found[clustered[pairwise_distances_argmin(X[noise], X[clustered])]]
    return labels


def score_labels(case: Case, labels: np.ndarray) -> Row:
    scored = case.labels >= 0
    found = {"clusters_found": len(set(labels.tolist()))}
    return metrics.label_scores(case.labels[scored], labels[scored]) | found


def score_neighbors(case: Case, coef: sparse.csr_array) -> Row:
    """An outlier's own neighbours are not scored, and as a neighbour it is false."""
    rows = np.flatnonzero(case.labels >= 0) if case.labels.min() < 0 else None
    return metrics.neighbor_scores(coef, case.labels, rows)


def score_weights(case: Case, coef: Any, labels: np.ndarray | None = None) -> Row:
    """With the CCR under each clustering step. `labels` are those of the study's, if known."""
    labels = partition(case, coef) if labels is None else labels
    row = score_labels(case, labels) | score_neighbors(case, coef)
    count = components(affinity_matrix(coef))[0]
    row |= {"ccr_by_size": row["ccr"], "ccr_repaired": row["ccr"], "components": count}
    # The other steps run only where they can come to other labels.
    if count > case.setting["n_clusters"]:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "The graph has")
            row["ccr_by_size"] = score_labels(case, partition(case, coef, X=None))["ccr"]
    if case.hides_count or not is_left_alone(labels, case.X.shape[1]):
        row["ccr_repaired"] = score_labels(case, partition(case, coef, repair=True))["ccr"]
    return row
