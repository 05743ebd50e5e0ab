"""The one way from weights to labels, for the estimator, the study and weights of your own."""

import warnings
from typing import Any

import numpy as np
from scipy import sparse

from ._checks import as_matrix, check_finite, check_flag, check_int, check_seed, check_unmasked
from ._threads import thread_count
from .graph import affinity_matrix
from .spectral import spectral_partition
from .spectral.components import components


def cluster_coefficients(
    coef: Any,
    n_clusters: int | None = None,
    random_state: Any = None,
    *,
    X: Any = None,
    repair: bool = False,
    n_jobs: int | None = None,
) -> np.ndarray:
    """Cluster points by their weights on one another: steps 5 to 8 of the paper's Table I.

    Each row is scaled to unit norm, and the graph |C| + |C|ᵀ is cut by normalised spectral
    clustering. The paper does not say what to do with a graph that has fallen into more components
    than there are clusters. They stay whole, and `X` and `repair` say how they are joined.

    Parameters
    ----------
    coef : array-like or sparse matrix of shape (n_points, n_points)
        Row i holds point i's weights. They must be finite, and 0 on the diagonal.
    n_clusters : int from 1 to n_points, optional
        None takes the count at the largest eigengap.
    random_state : int >= 0, Generator or RandomState, optional
    X : array-like or sparse matrix of shape (n_points, n_features), optional
        The points. With them, spare components are joined by how alike their spans are, as in the
        study's trials. Without them they are joined by size alone, with a warning.
    repair : bool
        Where a few points have taken a cluster for themselves, or a dense graph has split inside a
        subspace, let subspaces fitted to `X` overrule the graph, as `GOMPClustering` does.
    n_jobs : int, optional
        Threads. None takes all the allowed cores.

    Returns
    -------
    ndarray of shape (n_points,)
        Clusters, numbered from 0 in order of first appearance.
    """
    graph = affinity_matrix(as_coefficients(coef))
    size, rng, threads = graph.shape[0], check_seed(random_state), thread_count(n_jobs)
    if n_clusters is not None:
        n_clusters = check_int("n_clusters", n_clusters, 1, size)
    if X is not None:
        check_finite(X := as_matrix(X))
        if X.shape[0] != size:
            raise ValueError(f"X has {X.shape[0]} rows, but coef is for {size} points.")
    if check_flag("repair", repair):
        if X is None:
            raise ValueError("repair=True needs X, the points, to fit subspaces to them.")
        from .model.repair import repaired_partition  # slow to import

        return repaired_partition(graph, n_clusters, rng, X, threads)
    if X is None and n_clusters and (count := components(graph)[0]) > n_clusters > 1:
        warnings.warn(
            f"The graph has {count} components for {n_clusters} clusters. They were joined by "
            "size alone; pass X to join them by their spans.",
            UserWarning,
            stacklevel=2,
        )
    return spectral_partition(graph, n_clusters, rng, X, threads)


def as_coefficients(coef: Any, name: str = "coef", size: int | None = None) -> sparse.csr_array:
    """`coef` in canonical form without stored zeros, or a `ValueError` that says what is wrong."""
    check_unmasked(coef, name)
    matrix = coef if sparse.issparse(coef) else np.asarray(coef)
    wanted = "a square matrix" if size is None else f"a {size} × {size} matrix"
    if matrix.ndim == 0:
        hint = "; its weights are in .coef" * hasattr(coef, "coef")
        raise ValueError(f"{name} must be {wanted}; got {type(coef).__name__}{hint}.")
    if matrix.shape != 2 * (size or matrix.shape[0],) or 0 in matrix.shape:
        raise ValueError(f"{name} must be {wanted}, a row for each point; got {matrix.shape}.")
    if matrix.dtype.kind not in "biuf":
        raise ValueError(f"{name} must hold real numbers; got dtype {matrix.dtype}.")
    if not isinstance(matrix, sparse.csr_array) or matrix.dtype != np.float64:
        matrix = sparse.csr_array(matrix.astype(np.float64))
    if not (matrix.has_canonical_format and matrix.data.all()):
        matrix = matrix.copy()
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
    if not (finite := np.isfinite(matrix.data)).all():
        at = finite.argmin()
        what = "NaN" if np.isnan(matrix.data[at]) else "infinity"
        row = np.searchsorted(matrix.indptr, at, side="right") - 1
        raise ValueError(f"{name} contains {what} at row {row}, column {matrix.indices[at]}.")
    if len(own := np.flatnonzero(matrix.diagonal())):
        raise ValueError(
            f"{name} must have a zero diagonal, since no point is its own neighbour; row {own[0]} "
            f"has {matrix[own[0], own[0]]:g} there."
        )
    return matrix
