"""Smooth representation."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import laplacian
from scipy.sparse.linalg import LinearOperator, cg
from sklearn.neighbors import kneighbors_graph

from .._utils.checks import Matrix, check_int, check_positive
from .._utils.rows import dense, product, squares, to_csr
from .._utils.threads import spans, thread_count
from ..graph.affinities import symmetric
from ..graph.coefficients import Affinity
from .algebra import principal
from .base import Problem, SelfExpressive

_EPSILON = 0.01  # added to the Laplacian's diagonal, which makes the solution unique
_COLUMNS = 32  # solved together


class SMR(SelfExpressive):
    """Smooth representation (Hu, Lin, Feng and Zhou, CVPR 2014).

    It minimises `alpha`·‖X − CX‖² + tr(CᵀLC), so that near points get like coefficients. L is the
    Laplacian of the graph of nearest neighbours, over 2·`n_neighbors`², plus 0.01·I, as in the
    authors' code. Their affinity is |c_i·c_j| / (‖x_i‖‖x_j‖) with a zero diagonal (their J2), and
    their cut "degree". Their J1 is `affinity="symmetric"`, which loses its diagonal too.

    Parameters
    ----------
    alpha : float > 0
        Smaller for more noise. It goes with the inverse square of the rows' length. The authors
        take 20 for motion, on raw pixel coordinates.
    n_neighbors : int
        By Euclidean distance, not counting the point itself.
    n_clusters, normalize, affinity, cut, n_jobs, progress, random_state
        As in `SelfExpressive`.
    """

    _own_cut = "degree"
    _takes_sparse = _holds_pairs = True

    def __init__(
        self,
        n_clusters: int | None = None,
        *,
        alpha: float = 0.1,
        n_neighbors: int = 3,
        normalize: bool = True,
        affinity: Affinity | None = None,
        cut: str | None = None,
        n_jobs: int | None = None,
        progress: bool = False,
        random_state: Any = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.alpha = alpha
        self.n_neighbors = n_neighbors
        self.normalize, self.affinity, self.cut = normalize, affinity, cut
        self.n_jobs, self.progress, self.random_state = n_jobs, progress, random_state

    def coefficients(self, X: Matrix) -> np.ndarray:
        """With X = Q·diag(s)·Rᵀ, C = (Q − Y)Qᵀ, where column j has (L + alpha·s_j²)y = Lq."""
        alpha, size = check_positive("alpha", self.alpha), X.shape[0]
        count = min(check_int("n_neighbors", self.n_neighbors, 1), size - 1)
        Q, s = principal(X)
        links = sparse.csr_array(kneighbors_graph(Q * s, count))
        L = laplacian(links.maximum(links.T)) / (2 * count**2) + _EPSILON * sparse.eye_array(size)
        L, shifts = sparse.csr_array(L), alpha * s**2
        parts = spans(len(s), _COLUMNS)
        Y = self._map(lambda own: _solve(L, shifts[own], L @ Q[:, own]), parts, "blocks")
        return product(Q - np.hstack(Y), Q.T, thread_count(self.n_jobs))

    def _graph(self, coef: Matrix, problem: Problem) -> Any:
        if self.affinity not in (None, "symmetric"):
            return super()._graph(coef, problem)
        if self.affinity is None:
            rows = dense(coef) / np.sqrt(squares(problem.rows))[:, None]
            if 2 * problem.rows.shape[1] < len(rows):  # the same inner products, in fewer columns
                rows = rows @ principal(problem.rows)[0]
            graph = np.abs(rows @ rows.T)
        else:
            graph = dense(symmetric(coef))
        np.fill_diagonal(graph, 0)
        return to_csr(graph)


def _solve(L: sparse.csr_array, shifts: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Each column with its own shift of L. ε bounds the condition, so few steps are needed."""
    shape, diagonal = 2 * (right.size,), (L.diagonal()[:, None] + shifts).ravel()

    def times(flat: np.ndarray) -> np.ndarray:
        columns = flat.reshape(right.shape)
        return (L @ columns + columns * shifts).ravel()

    system, guide = (LinearOperator(shape, f, dtype=float) for f in (times, lambda y: y / diagonal))
    return cg(system, right.ravel(), rtol=1e-11, M=guide)[0].reshape(right.shape)
