"""The projection that the methods' authors make beforehand."""

from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from .._utils.checks import as_matrix, check_flag, check_int
from .._utils.rows import dense
from .algebra import coordinates, principal


class PrincipalAxes(TransformerMixin, BaseEstimator):
    """Coordinates on some principal axes. Unlike PCA it does not move the origin, which would
    turn subspaces into affine ones.

    Parameters
    ----------
    n_axes : int, optional
        The leading axes to keep. None keeps all, unless `per_cluster` is given.
    per_cluster, n_clusters : int, optional
        Keep their product. In the study `n_clusters` is filled in; without it all are kept.
    drop : int
        Leading axes to leave out of those, as long as two remain. On faces they hold the lighting.
    centred : bool
        Find the axes from the centred points, as LSR's and SMR's authors do.
    """

    def __init__(
        self,
        n_axes: int | None = None,
        *,
        per_cluster: int | None = None,
        n_clusters: int | None = None,
        drop: int = 0,
        centred: bool = False,
    ) -> None:
        self.n_axes = n_axes
        self.per_cluster = per_cluster
        self.n_clusters = n_clusters
        self.drop = drop
        self.centred = centred

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags

    def fit(self, X: Any, y: Any = None) -> Self:
        X = as_matrix(validate_data(self, X, accept_sparse="csr", dtype=np.float64))
        count = None if self.n_axes is None else check_int("n_axes", self.n_axes, 1)
        if self.per_cluster is not None and self.n_clusters is not None:
            each = check_int("per_cluster", self.per_cluster, 1)
            count = min(count or X.shape[1], each * check_int("n_clusters", self.n_clusters, 1))
        if check_flag("centred", self.centred):
            points = X if isinstance(X, np.ndarray) else coordinates(X)
            Q, s = principal(points - points.mean(axis=0))
            Q = Q - Q.mean(axis=0)  # so that the axes are mixtures of the rows of X itself
        else:
            Q, s = principal(X)
        first = min(check_int("drop", self.drop, 0), max(0, len(s[:count]) - 2))
        mixtures = (Q / s)[:, first:count]
        # The axes of wide sparse rows would be far larger than the rows.
        is_wide = not isinstance(X, np.ndarray) and X.shape[1] > X.shape[0]
        self.factors_ = [X.T.tocsr(), mixtures] if is_wide else [X.T @ mixtures]
        return self

    def transform(self, X: Any) -> np.ndarray:
        check_is_fitted(self)
        X = validate_data(self, X, reset=False, accept_sparse="csr")
        for factor in self.factors_:
            X = dense(X @ factor)
        return X
