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
    return neighbor_scores(coef, labels)["tnr"]


def subspace_preserving_rate(coef: Any, labels: Any) -> float:
    """The share of rows whose weights on other clusters are all under 10⁻⁵ of their largest.

    A row with no weight does not count as preserving (You, Robinson and Vidal, 2016).
    """
    return neighbor_scores(coef, labels)["preserving_rate"]


def subspace_preserving_error(coef: Any, labels: Any) -> float:
    """The mean share of a row's ℓ1 norm that lies on other clusters; 1 for a row with none."""
    return neighbor_scores(coef, labels)["preserving_error"]


def neighbor_scores(coef: Any, labels: Any, rows: np.ndarray | None = None) -> dict[str, float]:
    """The three scores above and the ANRN, in one pass over these `rows` or all. Internal."""
    coef = _csr(coef)
    labels = own = _labels_of(coef, labels)
    if rows is not None:
        coef, own = coef[rows], labels[rows]
    counts, sizes = coef.indptr[1:] - coef.indptr[:-1], np.abs(coef.data, dtype=float)
    false = sizes * (own.repeat(counts) != labels[coef.indices])
    links, starts = np.count_nonzero(sizes), coef.indptr[:-1][counts > 0]
    largest, largest_false = (np.maximum.reduceat(one, starts) for one in (sizes, false))
    total, total_false = (np.add.reduceat(one, starts) for one in (sizes, false))
    shares = total_false[total > 0] / total[total > 0]
    return {
        "tnr": (links - np.count_nonzero(false)) / links if links else math.nan,
        "anrn": links / len(own),
        "preserving_rate": np.count_nonzero(largest_false < 1e-5 * largest) / len(own),
        "preserving_error": float(shares.sum() + (len(own) - len(shares))) / len(own),
    }


def average_neighbors(coef: Any) -> float:
    """ANRN (4.2): the mean number of non-zero weights in a row of `coef`."""
    coef = _csr(coef)
    return np.count_nonzero(coef.data) / coef.shape[0]


def correct_clustering_rate(labels_true: Any, labels_pred: Any) -> float:
    """CCR (4.3): the share of points that agree under the best one-to-one matching of labels."""
    return _matched_share(_contingency(labels_true, labels_pred))


def label_scores(labels_true: Any, labels_pred: Any) -> dict[str, float]:
    """The CCR, and scikit-learn's NMI and ARI, at a fraction of its cost. Internal."""
    table = _contingency(labels_true, labels_pred)
    parts = [[n for n in one.tolist() if n] for one in (table.sum(1), table.sum(0), table.ravel())]
    size = sum(parts[0])
    true, found, joint = (-sum(n / size * math.log(n / size) for n in part) for part in parts)
    a, b, both, every = (sum(n * (n - 1) for n in part) for part in (*parts, [size]))  # pairs
    is_same = a == b == both
    return {
        "ccr": _matched_share(table),
        "nmi": 1.0 if is_same else max(0.0, 2 - 2 * joint / (true + found)),
        "ari": 1.0 if is_same else 2 * (both * every - a * b) / ((a + b) * every - 2 * a * b),
    }


def _contingency(labels_true: Any, labels_pred: Any) -> np.ndarray:
    true, pred = np.asarray(labels_true), np.asarray(labels_pred)
    if true.ndim != 1 or true.shape != pred.shape or not len(true):
        raise ValueError(
            "labels_true and labels_pred must be non-empty, 1-D and equally long; got shapes "
            f"{true.shape} and {pred.shape}."
        )
    rows, columns = _codes(true).astype(np.int64, copy=False), _codes(pred)
    height, width = int(rows.max()) + 1, int(columns.max()) + 1
    return np.bincount(rows * width + columns, minlength=height * width).reshape(height, width)


def _matched_share(table: np.ndarray) -> float:
    from scipy.optimize import linear_sum_assignment

    return float(table[linear_sum_assignment(table, maximize=True)].sum() / table.sum())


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
