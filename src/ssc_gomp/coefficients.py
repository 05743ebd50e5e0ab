"""The paper's spectral step, for weights from any source."""

import warnings
from typing import Any

import numpy as np
from scipy import sparse

from ._checks import check_int, check_seed, check_unmasked
from ._threads import thread_count
from .graph import affinity_matrix
from .spectral import spectral_partition
from .spectral.components import components


def cluster_coefficients(
    coef: Any, n_clusters: int | None = None, random_state: Any = None
) -> np.ndarray:
    """Cluster points by their weights on one another: steps 5 to 8 of the paper's Table I.

    Each row is scaled to unit norm, and the graph |C| + |C|ᵀ is cut by normalised spectral
    clustering. If it has more components than clusters, they stay whole and are joined by size,
    with a warning, since the weights cannot say which belong together.

    Parameters
    ----------
    coef : array-like or sparse matrix of shape (n_points, n_points)
        Row i holds point i's weights. They must be finite, and 0 on the diagonal.
    n_clusters : int from 1 to n_points, optional
        None takes the count at the largest eigengap.
    random_state : int >= 0, Generator or RandomState, optional

    Returns
    -------
    ndarray of shape (n_points,)
        Clusters, numbered from 0 in order of first appearance.
    """
    graph = affinity_matrix(as_coefficients(coef))
    if n_clusters is not None:
        n_clusters = check_int("n_clusters", n_clusters, 1, graph.shape[0])
        if (count := components(graph)[0]) > n_clusters > 1:
            warnings.warn(
                f"The graph has {count} components for {n_clusters} clusters. They were joined by "
                "size alone; more neighbours for each point would connect them.",
                UserWarning,
                stacklevel=2,
            )
    return spectral_partition(graph, n_clusters, check_seed(random_state), None, thread_count(None))


def as_coefficients(coef: Any, name: str = "coef", size: int | None = None) -> sparse.csr_array:
    """A canonical copy without stored zeros, or a `ValueError` that says what is wrong."""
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
    matrix = sparse.csr_array(matrix.astype(np.float64))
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
