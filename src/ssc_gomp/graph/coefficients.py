"""The one way from weights to labels, for the estimator, the study and weights of your own."""

import warnings
from collections.abc import Callable
from contextlib import nullcontext
from typing import Any, TypeAlias

import numpy as np
from scipy import sparse

from .._utils.checks import (
    Matrix,
    as_matrix,
    check_finite,
    check_flag,
    check_int,
    check_seed,
    check_unmasked,
)
from .._utils.devices import Device, from_tensor
from .._utils.distinct import unit_rows
from .._utils.memory import check_pairs
from .._utils.rows import renumber, to_csr
from .._utils.threads import serial_blas, thread_count
from . import affinities
from .spectral import spectral_partition
from .spectral.components import components

Affinity: TypeAlias = str | Callable[[Any], Any]


def cluster_coefficients(
    coef: Any,
    n_clusters: int | None = None,
    random_state: Any = None,
    *,
    X: Any = None,
    repair: bool = False,
    affinity: Affinity | None = None,
    cut: str | None = None,
    n_jobs: int | None = None,
) -> np.ndarray:
    """Cluster points by their weights on one another: steps 5 to 8 of the paper's Table I.

    The weights become a graph, which is cut by normalised spectral clustering. The paper does not
    say what to do with a graph that has fallen into more components than there are clusters. They
    stay whole, and `X` and `repair` say how they are joined.

    Parameters
    ----------
    coef : array-like or sparse matrix of shape (n_points, n_points)
        Row i holds point i's weights. They must be finite.
    n_clusters : int from 1 to n_points, optional
        None takes the count at the largest eigengap.
    random_state : int >= 0, Generator or RandomState, optional
    X : array-like or sparse matrix of shape (n_points, n_features), optional
        The points. With them, spare components are joined by how alike their spans are, as in the
        study's trials. Without them they are joined by size alone, with a warning.
    repair : bool
        Where a few points have taken a cluster for themselves, or a dense graph has split inside a
        subspace, let subspaces fitted to `X` overrule the graph, as `GOMPClustering` does.
    affinity : str or function, optional
        The name of one of `ssc_gomp.methods.affinities`, or a function from `coef` to a symmetric,
        non-negative graph. None is the paper's "unit_rows".
    cut : "unit" or "degree", optional
        Whether k-means gets the eigenvectors with their rows at unit length, as in the paper and
        for None, or divided by the square roots of the degrees.
    n_jobs : int, optional
        Threads. None takes all the allowed cores.

    Returns
    -------
    ndarray of shape (n_points,)
        Clusters, numbered from 0 in order of first appearance.
    """
    coef = as_coefficients(coef)
    size, rng, threads = coef.shape[0], check_seed(random_state), thread_count(n_jobs)
    if n_clusters is not None:
        n_clusters = check_int("n_clusters", n_clusters, 1, size)
    if X is not None:
        check_finite(X := as_matrix(X))
        if X.shape[0] != size:
            raise ValueError(f"X has {X.shape[0]} rows, but coef is for {size} points.")
    if check_flag("repair", repair) and X is None:
        raise ValueError("repair=True needs X, the points, to fit subspaces to them.")
    check_choices(affinity, cut, n_clusters, size)
    with serial_blas() if affinity else nullcontext():  # the default needs no BLAS
        graph = build_graph(coef, affinity or "unit_rows", n_clusters)
    if X is None and n_clusters and (count := components(graph)[0]) > n_clusters > 1:
        warnings.warn(
            f"The graph has {count} components for {n_clusters} clusters. They were joined by "
            "size alone; pass X to join them by their spans.",
            UserWarning,
            stacklevel=2,
        )
    return cut_graph(graph, n_clusters, rng, X, cut or "unit", repair, threads)


def check_choices(affinity: Any, cut: Any, k: int | None, size: int) -> None:
    """Before any work, so that no long solve ends in one of these errors."""
    if not (affinity is None or callable(affinity) or _is_one_of(affinity, affinities.__all__)):
        names = ", ".join(map(repr, affinities.__all__))
        raise ValueError(f"affinity must be one of {names}, or a function; got {affinity!r}.")
    if not (cut is None or _is_one_of(cut, ["unit", "degree"])):
        raise ValueError(f"cut must be 'unit' or 'degree'; got {cut!r}.")
    if affinity == "low_rank" and k is None:
        raise ValueError("affinity='low_rank' needs n_clusters.")
    if affinity in ("angular", "low_rank", "doubly_stochastic"):
        check_pairs(size, f"affinity={affinity!r}")


def _is_one_of(value: Any, names: list[str]) -> bool:
    return isinstance(value, str) and value in names


def build_graph(coef: Matrix, affinity: Affinity, k: int | None) -> sparse.csr_array:
    """The first half of `cluster_coefficients`, for arguments that have been checked."""
    if coef.shape[0] == 1:
        return sparse.csr_array((1, 1))
    if isinstance(affinity, str):
        told = {"n_clusters": k} if affinity == "low_rank" else {}
        graph = to_csr(getattr(affinities, affinity)(coef, **told))
        graph.eliminate_zeros()
        return graph
    graph = as_coefficients(affinity(coef.copy()), "What affinity gave", coef.shape[0])
    if graph.min() < 0 or abs(graph - graph.T).max() > 1e-6 * graph.max():
        raise ValueError("What affinity gave must be symmetric, with no negative entry.")
    return to_csr((graph + graph.T) / 2)


def cut_graph(
    graph: sparse.csr_array,
    k: int | None,
    rng: np.random.Generator,
    X: Matrix | None,
    cut: str,
    repair: bool,
    threads: int,
    device: Device | None = None,
) -> np.ndarray:
    """The second half. A point with no link takes no cluster, but joins the nearest linked one."""
    linked = graph.indptr[1:] > graph.indptr[:-1]
    if X is not None and not linked.all() and linked.sum() > (k or 1):
        from ..pursuit.neighbors import Index

        unit = unit_rows(X)[0]
        nearest = Index(unit[linked], exact=True).nearest(unit[~linked], 1)[:, 0]
        if (nearest >= 0).any():  # a point that is orthogonal to them all stays apart
            kept, owner = linked.copy(), np.arange(len(linked))
            kept[~linked] = nearest < 0
            owner[~kept] = np.flatnonzero(linked)[nearest[nearest >= 0]]
            labels = cut_graph(graph[kept][:, kept], k, rng, X[kept], cut, repair, threads, device)
            return renumber(labels[np.cumsum(kept)[owner] - 1])
    if repair:
        from ..model.repair import repaired_partition  # slow to import

        return repaired_partition(graph, k, rng, X, threads, cut, device)
    return spectral_partition(graph, k, rng, X, threads, cut, device)


def as_coefficients(coef: Any, name: str = "coef", size: int | None = None) -> Matrix:
    """`coef` as a float64 `Matrix` with no stored zeros, or a `ValueError` that names its fault."""
    check_unmasked(coef, name)
    coef = from_tensor(coef)
    matrix = coef if sparse.issparse(coef) else np.asarray(coef)
    wanted = "a square matrix" if size is None else f"a {size} × {size} matrix"
    if matrix.ndim == 0:
        hint = "; its weights are in .coef" * hasattr(coef, "coef")
        raise ValueError(f"{name} must be {wanted}; got {type(coef).__name__}{hint}.")
    if matrix.shape != 2 * (size or matrix.shape[0],) or 0 in matrix.shape:
        raise ValueError(f"{name} must be {wanted}, a row for each point; got {matrix.shape}.")
    if matrix.dtype.kind not in "biuf":
        raise ValueError(f"{name} must hold real numbers; got dtype {matrix.dtype}.")
    if isinstance(matrix, np.ndarray):
        matrix = np.ascontiguousarray(matrix, np.float64)
    else:
        matrix = to_csr(matrix.astype(np.float64, copy=False))
        if not (matrix.has_canonical_format and matrix.data.all()):
            matrix = matrix.copy()
            matrix.sum_duplicates()
            matrix.eliminate_zeros()
    check_finite(matrix, name=name)
    return matrix
