"""Scores of neighbours, graphs and partitions. Numbers in brackets are the paper's equations."""

import math
from typing import Any

import numpy as np
from scipy import linalg, sparse

__all__ = [
    "angle_of_deviation",
    "average_neighbors",
    "connectivity",
    "correct_clustering_rate",
    "subspace_affinity",
    "subspace_preserving_error",
    "subspace_preserving_rate",
    "true_neighbor_rate",
]


def _csr(matrix: Any) -> sparse.csr_array:
    return matrix if isinstance(matrix, sparse.csr_array) else sparse.csr_array(matrix)


def _labels_of(square: sparse.csr_array, labels: Any) -> np.ndarray:
    labels = np.asarray(labels)
    if labels.ndim != 1 or square.shape != (len(labels), len(labels)):
        raise ValueError(
            f"Expected a square matrix and a label for each row; got shapes {square.shape} "
            f"and {labels.shape}."
        )
    return labels


def true_neighbor_rate(coef: Any, labels: Any) -> float:
    """TNR (4.1): the share of non-zero weights that join points with the same label.

    `coef` has shape (n_points, n_points). The result is NaN if it has no non-zero weight.
    """
    coef = _csr(coef)
    labels = _labels_of(coef, labels)
    same = (np.repeat(labels, np.diff(coef.indptr)) == labels[coef.indices])[coef.data != 0]
    return float(same.mean()) if len(same) else math.nan


def subspace_preserving_rate(coef: Any, labels: Any) -> float:
    """The share of rows whose weights on other clusters are all under 10⁻⁵ of their largest.

    A row with no weight does not count as preserving (You, Robinson and Vidal, 2016).
    """
    sizes, false = _false_weights(coef, labels)
    return float(np.mean(false.max(axis=1).toarray() < 1e-5 * sizes.max(axis=1).toarray()))


def subspace_preserving_error(coef: Any, labels: Any) -> float:
    """The mean share of a row's ℓ1 norm that lies on other clusters; 1 for a row with none."""
    total, false = (own.sum(axis=1) for own in _false_weights(coef, labels))
    return float(np.divide(false, total, out=np.ones(len(total)), where=total > 0).mean())


def _false_weights(coef: Any, labels: Any) -> tuple[sparse.csr_array, sparse.csr_array]:
    """|coef|, and the same with only the weights on other clusters."""
    sizes = abs(_csr(coef).astype(np.float64))
    labels, false = _labels_of(sizes, labels), sizes.copy()
    false.data *= np.repeat(labels, np.diff(sizes.indptr)) != labels[sizes.indices]
    return sizes, false


def average_neighbors(coef: Any) -> float:
    """ANRN (4.2): the mean number of non-zero weights in a row of `coef`."""
    coef = _csr(coef)
    return np.count_nonzero(coef.data) / coef.shape[0]


def correct_clustering_rate(labels_true: Any, labels_pred: Any) -> float:
    """CCR (4.3): the share of points that agree under the best one-to-one matching of labels."""
    from scipy.optimize import linear_sum_assignment

    true, pred = np.asarray(labels_true), np.asarray(labels_pred)
    if true.ndim != 1 or true.shape != pred.shape or not len(true):
        raise ValueError(
            "labels_true and labels_pred must be non-empty, 1-D and equally long; got shapes "
            f"{true.shape} and {pred.shape}."
        )
    rows, columns = _codes(true), _codes(pred)
    table = np.zeros((rows.max() + 1, columns.max() + 1), np.int64)
    np.add.at(table, (rows, columns), 1)
    return float(table[linear_sum_assignment(table, maximize=True)].sum() / len(true))


def _codes(labels: np.ndarray) -> np.ndarray:
    """Small whole numbers from 0. Labels that are such already are not sorted again."""
    if labels.dtype.kind == "i" and labels.min() >= 0 and labels.max() < 64:
        return labels
    return np.unique(labels, return_inverse=True)[1]


def angle_of_deviation(residuals: Any, basis: Any) -> np.ndarray:
    """AoD (2.1): the angle in radians between each residual and a subspace.

    `residuals` has shape (..., n), and the columns of `basis`, of shape (n, d), span the subspace.
    """
    residuals, basis = np.asarray(residuals, float), linalg.orth(basis)
    inside = residuals @ basis
    outside = residuals - inside @ basis.T
    return np.arctan2(np.linalg.norm(outside, axis=-1), np.linalg.norm(inside, axis=-1))


def subspace_affinity(U: Any, V: Any) -> float:
    """The affinity (3.2) of two column spans: 0 if orthogonal, 1 if one holds the other."""
    U, V = linalg.orth(U), linalg.orth(V)
    return float(np.linalg.norm(U.T @ V) / math.sqrt(min(U.shape[1], V.shape[1])))


def connectivity(affinity: Any, labels: Any) -> float:
    """How well the worst cluster holds together in a symmetric, non-negative graph.

    This is the smallest, over the clusters of two points or more, of the second eigenvalue of the
    normalised Laplacian of the cluster's own subgraph. It is 0 if a cluster falls apart.
    """
    from .graph.spectral.components import components
    from .graph.spectral.eigen import leading_eigenpairs

    graph = _csr(affinity).copy()
    graph.eliminate_zeros()
    if not (np.isfinite(graph.data).all() and (graph.data > 0).all()):
        raise ValueError("affinity must be finite and non-negative.")
    labels = _labels_of(graph, labels)
    gaps = []
    for label in np.unique(labels):
        members = np.flatnonzero(labels == label)
        own = graph[members][:, members]
        if components(own)[0] > 1:
            return 0.0
        if len(members) > 1:
            gaps.append(1 - leading_eigenpairs(own, 2, np.random.default_rng(0))[0][1])
    return float(min(gaps, default=math.nan))
