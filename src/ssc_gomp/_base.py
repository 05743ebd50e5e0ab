"""What the estimators share: scikit-learn's conventions and the checks before a fit."""

import warnings
from typing import Any

from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.utils import Tags
from sklearn.utils.validation import validate_data

from ._checks import Matrix, as_matrix, check_finite, check_int, check_unmasked
from .distinct import Distinct


class SubspaceClusterer(ClusterMixin, BaseEstimator):
    n_clusters: int | None
    _on_copies = ""  # what else counts as one point

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags

    def _check_points(self, X: Any) -> Matrix:
        """`X` as a finite `Matrix` with enough rows for `n_clusters`. It may be X itself."""
        check_unmasked(X)
        X = validate_data(self, X, accept_sparse="csr", ensure_all_finite=False)
        X = as_matrix(X)
        check_finite(X)
        if self.n_clusters is not None and check_int("n_clusters", self.n_clusters, 1) > X.shape[0]:
            raise ValueError(
                f"n_clusters={self.n_clusters} is more than the number of points "
                f"(n_samples={X.shape[0]})."
            )
        return X

    def _check_distinct(self, distinct: Distinct) -> int | None:
        """Warn of zero rows, and return `n_clusters` cut to the number of distinct points."""
        available, zeros = len(distinct.keep), int((distinct.owner < 0).sum())
        if not available:
            raise ValueError("Every row of X is all zero; there is nothing to cluster.")
        notes = []
        if zeros:
            notes.append(f"X has {zeros} all-zero row(s), which get the label -1.")
        if self.n_clusters is not None and self.n_clusters > available:
            notes.append(
                f"X has only {available} distinct point(s), so there are that many clusters "
                f"and not n_clusters={self.n_clusters}.{self._on_copies}"
            )
        if notes:
            warnings.warn(" ".join(notes), UserWarning, stacklevel=3)
        return None if self.n_clusters is None else min(int(self.n_clusters), available)
