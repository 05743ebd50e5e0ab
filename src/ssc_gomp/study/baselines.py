"""The field's methods, for the comparison. They take unit rows and share our spectral step."""

import math
from functools import partialmethod
from numbers import Integral
from typing import Any, Self

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import svds
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.linear_model import enet_path
from sklearn.utils import check_scalar

from ssc_gomp._checks import check_seed
from ssc_gomp.distinct import unit_rows
from ssc_gomp.estimators import GOMPClustering
from ssc_gomp.graph import affinity_matrix
from ssc_gomp.spectral import spectral_partition


def _project(X: Any, axes: slice) -> np.ndarray:
    """The coordinates of `X` on some of its principal axes, which are found without centring."""
    if axes.stop is None and isinstance(X, np.ndarray) and min(X.shape) > 10 * axes.start:
        # To drop a few axes is to subtract them, which leaves the same inner products.
        first = svds(X, axes.start, random_state=0)[2]
        return X - X @ first.T @ first
    is_tall = X.shape[0] >= X.shape[1]
    gram = X.T @ X if is_tall else X @ X.T
    values, vectors = linalg.eigh(gram.toarray() if sparse.issparse(gram) else gram, driver="evd")
    axes = slice(min(axes.start or 0, max(0, len(values) - 2)), axes.stop)  # angles need two
    values, vectors = values[::-1][axes], vectors[:, ::-1][:, axes]
    return X @ vectors if is_tall else vectors * np.sqrt(values.clip(min=0))


class GOMP(GOMPClustering):
    """With the paper's own spectral step, and none of our repairs."""

    repair = False
    __init__: Any = partialmethod(GOMPClustering.__init__, repair=False)


class _GraphMethod(ClusterMixin, BaseEstimator):
    n_clusters: int
    random_state: Any

    def graph(self, gram: np.ndarray) -> sparse.csr_array:
        raise NotImplementedError

    def axes(self) -> slice | None:
        """The principal axes to keep, or None for the points as they are."""
        return None

    def fit(self, X: Any, y: Any = None) -> Self:
        X = unit_rows(X.astype(np.float64))[0]
        if (axes := self.axes()) is not None:
            X = unit_rows(_project(X, axes))[0]
        gram = X @ X.T
        graph = self.graph(gram.toarray() if sparse.issparse(gram) else gram)
        self.labels_ = spectral_partition(graph, self.n_clusters, check_seed(self.random_state), X)
        return self


class TSC(_GraphMethod):
    """Thresholding-based subspace clustering (Heckel and Bölcskei, 2015).

    Each point is linked to the q at the smallest angles, with weight exp(-2·angle). By default q
    is a twentieth of the mean cluster size, and at least 3. The first `drop_components` principal
    components are removed beforehand, as long as two remain: on faces they hold the lighting.
    """

    def __init__(
        self,
        n_clusters: int = 2,
        q: int | None = None,
        random_state: Any = None,
        drop_components: int = 0,
    ) -> None:
        self.n_clusters = n_clusters
        self.q = q
        self.random_state = random_state
        self.drop_components = drop_components

    def axes(self) -> slice | None:
        dropped = check_scalar(self.drop_components, "drop_components", Integral, min_val=0)
        return slice(dropped, None) if dropped else None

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
    """Least-squares regression with a zero diagonal (LSR1 of Lu et al., 2012).

    With `components_per_cluster`, only so many principal components for each cluster are kept.
    """

    def __init__(
        self,
        n_clusters: int = 2,
        ridge: float = 0.4,
        random_state: Any = None,
        components_per_cluster: int | None = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.ridge = ridge
        self.random_state = random_state
        self.components_per_cluster = components_per_cluster

    def axes(self) -> slice | None:
        if self.components_per_cluster is None:
            return None
        check_scalar(self.components_per_cluster, "components_per_cluster", Integral, min_val=1)
        return slice(self.components_per_cluster * self.n_clusters)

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
