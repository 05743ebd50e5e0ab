"""The field's methods, for the comparison. They take unit rows and share our spectral step."""

import math
from typing import Any, Self

import numpy as np
from scipy import linalg, sparse
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.linear_model import enet_path

from ssc_gomp._checks import check_seed
from ssc_gomp.distinct import unit_rows
from ssc_gomp.graph import affinity_matrix
from ssc_gomp.spectral import spectral_partition


class _GraphMethod(ClusterMixin, BaseEstimator):
    n_clusters: int
    random_state: Any

    def graph(self, gram: np.ndarray) -> sparse.csr_array:
        raise NotImplementedError

    def fit(self, X: Any, y: Any = None) -> Self:
        X = unit_rows(X.astype(np.float64))[0]
        gram = X @ X.T
        graph = self.graph(gram.toarray() if sparse.issparse(gram) else gram)
        self.labels_ = spectral_partition(graph, self.n_clusters, check_seed(self.random_state), X)
        return self


class TSC(_GraphMethod):
    """Thresholding-based subspace clustering (Heckel and Bölcskei, 2015).

    Each point is linked to the q at the smallest angles, with weight exp(-2·angle). By default q
    is a twentieth of the mean cluster size, and at least 3.
    """

    def __init__(self, n_clusters: int = 2, q: int | None = None, random_state: Any = None) -> None:
        self.n_clusters = n_clusters
        self.q = q
        self.random_state = random_state

    def graph(self, gram: np.ndarray) -> sparse.csr_array:
        size = len(gram)
        q = min(self.q or max(3, math.ceil(size / self.n_clusters / 20)), size - 1)
        cosines = np.minimum(np.abs(gram), 1)
        np.fill_diagonal(cosines, -1)
        rows = np.arange(size).repeat(q)
        columns = np.argpartition(-cosines, q - 1, axis=1)[:, :q].ravel()
        weights = np.exp(-2 * np.arccos(cosines[rows, columns]))
        half = sparse.csr_array((weights, (rows, columns)), shape=gram.shape)
        return half + half.T


class LSR(_GraphMethod):
    """Least-squares regression with a zero diagonal (LSR1 of Lu et al., 2012)."""

    def __init__(self, n_clusters: int = 2, ridge: float = 0.4, random_state: Any = None) -> None:
        self.n_clusters = n_clusters
        self.ridge = ridge
        self.random_state = random_state

    def weights(self, gram: np.ndarray) -> np.ndarray:
        inverse = linalg.inv(gram + self.ridge * np.eye(len(gram)))
        return np.eye(len(gram)) - inverse / inverse.diagonal()[:, None]

    def graph(self, gram: np.ndarray) -> sparse.csr_array:
        half = np.abs(self.weights(gram))
        return sparse.csr_array(half + half.T)


class EnSC(_GraphMethod):
    """Elastic-net subspace clustering (You et al., 2016), on scikit-learn's solver.

    A point's weights minimise ½‖y - cX‖² + α·(τ‖c‖₁ + ½(1 - τ)‖c‖²), where α is 1/γ of the
    smallest value that makes them all zero. τ = 1 is ℓ1-SSC.
    """

    def __init__(
        self, n_clusters: int = 2, gamma: float = 50, tau: float = 0.9, random_state: Any = None
    ) -> None:
        self.n_clusters = n_clusters
        self.gamma = gamma
        self.tau = tau
        self.random_state = random_state

    def weights(self, gram: np.ndarray) -> np.ndarray:
        return np.array([self._solve(gram, i) for i in range(len(gram))])

    def graph(self, gram: np.ndarray) -> sparse.csr_array:
        return affinity_matrix(sparse.csr_array(self.weights(gram)))

    def _solve(self, gram: np.ndarray, i: int) -> np.ndarray:
        """Solve on a working set, which grows until no point outside it would get a weight."""
        weights, pull = np.zeros(len(gram)), np.abs(gram[i])
        pull[i] = 0
        threshold, working = pull.max() / self.gamma, np.zeros(0, int)
        while (pull > threshold).any():
            strongest = np.argsort(-pull)[:50]
            working = np.concatenate([working, strongest[pull[strongest] > threshold]])
            own = np.ascontiguousarray(gram[np.ix_(working, working)])
            # Given the Gram matrix, the solver reads only the shape of X and the norm of y.
            weights[working] = enet_path(
                np.zeros((1, len(working)), order="F"),
                np.ones(1),
                l1_ratio=self.tau,
                alphas=[threshold / self.tau],
                precompute=own,
                Xy=gram[i, working],
                coef_init=weights[working],
                check_input=False,
                max_iter=20_000,
                tol=1e-5,
            )[1][:, 0]
            pull = np.abs(gram[i] - weights[working] @ gram[working])
            pull[working] = pull[i] = 0
        return weights
