"""Trials of the paper's variants. They call the library's steps directly, which spares each job
the import of scikit-learn."""

import time
from collections.abc import Iterable, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ssc_gomp import metrics
from ssc_gomp.distinct import unit_rows
from ssc_gomp.graph import affinity_matrix
from ssc_gomp.pursuit import Rule, Trace, pursue
from ssc_gomp.spectral import spectral_partition

from .data import Case
from .rows import Row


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


class Outcome(NamedTuple):
    trace: Trace
    coef: sparse.csr_array
    graph: sparse.csr_array
    labels: np.ndarray
    pursuit_seconds: float
    spectral_seconds: float


def fit(case: Case, variant: Variant) -> Outcome:
    X = unit_rows(case.X)[0] if variant.normalize else case.X
    rng = np.random.default_rng(case.setting["seed"])
    start = time.process_time()
    p, stop, subspace_dim, _, keep_last = variant
    trace = pursue(X, Rule.build(p, stop, X.shape[1], subspace_dim, keep_last=keep_last))
    coef = trace.to_csr(X.shape[0])
    middle = time.process_time()
    graph = affinity_matrix(coef)
    labels = spectral_partition(graph, case.setting["n_clusters"], rng, X)
    return Outcome(trace, coef, graph, labels, middle - start, time.process_time() - middle)


def _warm_pursuit() -> None:
    X, rule = np.random.default_rng(0).standard_normal((100, 8)), Rule.build(2, "ratio", 8)
    pursue(X, rule, path="gram")
    for rows in (np.arange(1), np.arange(100)):  # each of the two screens
        pursue(X, rule, rows, path="tiled")


def _warm_spectral() -> None:
    rng = np.random.default_rng(0)
    X = unit_rows(rng.standard_normal((100, 100)))[0]
    spectral_partition(affinity_matrix(sparse.csr_array(X)), 2, rng, X)
    spectral_partition(sparse.eye_array(3, format="csr"), 2, rng, X[:3])  # joins components


WARM_UPS = {"pursuit": _warm_pursuit, "spectral": _warm_spectral}


@cache
def warm_up() -> None:
    """Compile or load the kernels, so that no trial's time includes that."""
    for step in WARM_UPS.values():
        step()


def score(cases: Iterable[Case], variant: Variant, part: str) -> Iterator[Row]:
    """A row for each case."""
    warm_up()
    for case in cases:
        outcome = fit(case, variant)
        row = {
            "part": part,
            **case.setting,
            **variant.columns,
            "tnr": metrics.true_neighbor_rate(outcome.coef, case.labels),
            "anrn": metrics.average_neighbors(outcome.coef),
            "ccr": metrics.correct_clustering_rate(case.labels, outcome.labels),
            "cpu_seconds": outcome.pursuit_seconds + outcome.spectral_seconds,
            "iterations": outcome.trace.n_iter.mean(),
            "rescued": outcome.trace.rescued.sum(),
        }
        if part in ("yaleb", "digits"):  # it costs about as much as the rest of the trial
            row["connectivity"] = metrics.connectivity(outcome.graph, case.labels)
        yield row


def ablate(cases: Iterable[Case], originals: list[Variant]) -> Iterator[Row]:
    """Score variants with one of our two decisions changed at a time."""
    changed = [("unscaled", variant._replace(normalize=False)) for variant in originals]
    changed += [("keep_last", v._replace(keep_last=True)) for v in originals if v.stop == "ratio"]
    for case in cases:
        for treatment, variant in changed:
            for row in score([case], variant, "ablation"):
                yield row | {"treatment": treatment}
