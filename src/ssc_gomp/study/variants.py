"""Trials of the paper's variants. They call the library's steps directly, which spares each job
the import of scikit-learn."""

import time
import warnings
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ssc_gomp import metrics
from ssc_gomp._utils.distinct import unit_rows
from ssc_gomp.graph.coefficients import cluster_coefficients
from ssc_gomp.graph.spectral.components import components
from ssc_gomp.graph.unit_rows import affinity_matrix
from ssc_gomp.model.repair import is_left_alone
from ssc_gomp.pursuit import Rule, Trace, pursue

from .data.cases import Case
from .own import Own
from .runtime.kernels import warm_up
from .runtime.rows import Row


class Variant(NamedTuple):
    p: int
    stop: str
    subspace_dim: int
    normalize: bool
    keep_last: bool = False

    @property
    def columns(self) -> Row:
        return {"method": "omp" if self.p == 1 else "gomp", "p": self.p, "stop": self.stop}


def variants(ps: list[int], stops: list[str], subspace_dim: int, normalize: bool) -> list[Variant]:
    return [Variant(p, stop, subspace_dim, normalize) for p in ps for stop in stops]


def contenders(
    ps: list[int], stops: list[str], subspace_dim: int, own: Mapping[str, Any] | None
) -> list[Variant | Own]:
    """The paper's variants on the rows as they are, and the entries of `variants.own`."""
    theirs = (Own.build(name, entry, subspace_dim) for name, entry in (own or {}).items())
    return [*variants(ps, stops, subspace_dim, normalize=False), *theirs]


class Outcome(NamedTuple):
    trace: Trace
    coef: sparse.csr_array
    labels: np.ndarray
    pursuit_seconds: float
    spectral_seconds: float


def partition(case: Case, coef: sparse.csr_array, **options: Any) -> np.ndarray:
    """The study's clustering step, or with `options` another."""
    k, seed = case.setting["n_clusters"], case.setting["seed"]
    options.setdefault("X", case.X)
    return cluster_coefficients(coef, k, seed, n_jobs=1, **options)


def fit(case: Case, variant: Variant, gram: np.ndarray | None = None) -> Outcome:
    """`gram`, if it is given, is that of the rows as the variant scales them."""
    X, lengths = unit_rows(case.X) if variant.normalize else (case.X, None)
    start = time.process_time()
    p, stop, subspace_dim, _, keep_last = variant
    rule = Rule.build(p, stop, X.shape[1], subspace_dim, keep_last=keep_last)
    trace = pursue(X, rule, gram=gram, lengths=lengths)
    coef = trace.to_csr(X.shape[0])
    middle = time.process_time()
    labels = partition(case._replace(X=X), coef)
    return Outcome(trace, coef, labels, middle - start, time.process_time() - middle)


def operations(trace: Trace, p: int, n_points: int, n: int) -> int:
    """The floating-point operations of the paper's Table I, with dropped batches included.

    An iteration takes an inner product with every point. The j-th neighbour is made orthogonal to
    those before it, and then the residual to it. That costs the same for any p; projecting afresh
    in each iteration, as Table I is printed, would favour GOMP more.
    """
    iterations = trace.n_iter + trace.dropped
    k = np.minimum(p * iterations, n_points - 1)
    passes = iterations + (not np.isnan(trace.noise))  # the noise rule first finds the patch
    return int((2 * n * n_points * passes + 2 * n * k * (k + 1)).sum())


def scores(case: Case, coef: sparse.csr_array, labels: np.ndarray | None = None) -> Row:
    """With the CCR under each clustering step. `labels` are those of the study's, if known."""
    labels = partition(case, coef) if labels is None else labels
    count, found = components(affinity_matrix(coef))[0], {"ccr": labels}
    # The other steps run only where they can come to other labels.
    if count > case.setting["n_clusters"]:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "The graph has")
            found["ccr_by_size"] = partition(case, coef, X=None)
    if not is_left_alone(labels, case.X.shape[1]):
        found["ccr_repaired"] = partition(case, coef, repair=True)
    ccr = {name: metrics.correct_clustering_rate(case.labels, own) for name, own in found.items()}
    return {
        "tnr": metrics.true_neighbor_rate(coef, case.labels),
        "anrn": metrics.average_neighbors(coef),
        **{name: ccr.get(name, ccr["ccr"]) for name in ("ccr", "ccr_by_size", "ccr_repaired")},
        "components": count,
    }


def score(case: Case, variant: Variant | Own, part: str, gram: np.ndarray | None = None) -> Row:
    warm_up()
    if isinstance(variant, Own):
        start = time.process_time()
        coef = variant.weights(case)
        labels = partition(case, coef)
        more: Row = {"cpu_seconds": time.process_time() - start}
    else:
        trace, coef, labels, *seconds = fit(case, variant, gram)
        more = {"cpu_seconds": sum(seconds), "iterations": trace.n_iter.mean()}
        more |= {"rescued": trace.rescued.sum(), "rescued_share": trace.rescued.mean()}
        if part in ("readings", "yaleb", "digits"):  # for the controls
            more["operations"] = operations(trace, variant.p, *case.X.shape)
        if part == "readings":
            more["on_time"] = (trace.n_iter == -(-variant.subspace_dim // variant.p)).mean()
    if part in ("yaleb", "digits"):  # it costs about as much as the rest of the trial
        more["connectivity"] = metrics.connectivity(affinity_matrix(coef), case.labels)
    return {"part": part, **case.setting, **variant.columns, **scores(case, coef, labels), **more}
