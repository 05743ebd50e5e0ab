"""What people use on data of any kind, with the preparation that is usual there."""

from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, ClusterMixin, TransformerMixin
from sklearn.decomposition import PCA
from sklearn.neighbors import kneighbors_graph
from sklearn.preprocessing import scale

from ssc_gomp._utils.rows import dense


class Prepared(TransformerMixin, BaseEstimator):
    """Dense rows: "raw", "standardised", or on 50 principal axes for "pca".

    Before PCA, counts are scaled to the median depth and logged, as is done for single cells.
    """

    def __init__(self, how: str = "raw", random_state: Any = None) -> None:
        self.how = how
        self.random_state = random_state

    def fit_transform(self, X: Any, y: Any = None, **_: Any) -> np.ndarray:
        X = dense(X).astype(np.float64)
        if self.how not in ("raw", "standardised", "pca"):
            raise ValueError(f"how must be raw, standardised or pca; got {self.how!r}.")
        if self.how != "pca":
            return X if self.how == "raw" else scale(X)
        if X.min() >= 0 and (X.round() == X).all():
            depths = X.sum(axis=1, keepdims=True).clip(1)
            X = np.log1p(X / depths * np.median(depths))
        return PCA(min(50, *X.shape), random_state=self.random_state).fit_transform(X)


class Divided(TransformerMixin, BaseEstimator):
    """Every value over `by`, such as grey levels over 255."""

    def __init__(self, by: float = 1) -> None:
        self.by = by

    def fit_transform(self, X: Any, y: Any = None, **_: Any) -> Any:
        return X / self.by


class Leiden(ClusterMixin, BaseEstimator):
    """Modularity on the graph of nearest neighbours (Traag, Waltman and van Eck, 2019)."""

    def __init__(self, n_neighbors: int = 15, resolution: float = 1, random_state: int = 0) -> None:
        self.n_neighbors = n_neighbors
        self.resolution = resolution
        self.random_state = random_state

    def fit(self, X: Any, y: Any = None) -> Self:
        import igraph
        import leidenalg

        links = kneighbors_graph(X, min(self.n_neighbors, X.shape[0] - 1))
        graph = igraph.Graph(X.shape[0], np.column_stack(links.nonzero())).simplify()
        found = leidenalg.find_partition(
            graph,
            leidenalg.RBConfigurationVertexPartition,
            resolution_parameter=self.resolution,
            seed=self.random_state % 2**31,
        )
        self.labels_ = np.array(found.membership)
        return self
