"""Compile or load the library's kernels, so that no trial's time includes that."""

from functools import cache

import numpy as np
from scipy import sparse

from ssc_gomp._utils.distinct import unit_rows
from ssc_gomp.graph.coefficients import cluster_coefficients
from ssc_gomp.graph.spectral import spectral_partition
from ssc_gomp.graph.unit_rows import affinity_matrix
from ssc_gomp.metrics import correct_clustering_rate
from ssc_gomp.pursuit import Rule, pursue


def _warm_pursuit() -> None:
    X, rule = np.random.default_rng(0).standard_normal((100, 8)), Rule.build(2, "noise", 8)
    X[:, 2:] *= 0.01
    pursue(X, rule, path="gram")
    for rows in (np.arange(1), np.arange(100)):  # each of the two screens
        pursue(X, rule, rows, path="tiled")


def _warm_spectral() -> None:
    rng = np.random.default_rng(0)
    X = unit_rows(rng.standard_normal((100, 100)))[0]
    spectral_partition(affinity_matrix(sparse.csr_array(X)), 2, rng, X)
    spectral_partition(sparse.eye_array(3, format="csr"), 2, rng, X[:3])  # joins components
    correct_clustering_rate([0], [0])  # imports its solver


def _warm_repair() -> None:
    X = np.random.default_rng(0).standard_normal((100, 8))
    islands = sparse.block_diag([1 - np.eye(98), 1 - np.eye(2)])
    cluster_coefficients(islands, 2, 0, X=X, repair=True)


def compile_step(step: str) -> str:
    {"pursuit": _warm_pursuit, "spectral": _warm_spectral, "repair": _warm_repair}[step]()
    return step


@cache
def warm_up() -> None:
    _warm_pursuit()
    _warm_spectral()
