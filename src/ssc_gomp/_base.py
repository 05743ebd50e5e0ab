"""What the estimators share: scikit-learn's conventions, the checks, and the fitted model."""

import warnings
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.exceptions import NotFittedError
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from ._checks import Matrix, as_matrix, check_finite, check_int, check_unmasked
from ._threads import parallel_map, serial_blas, thread_count
from .distinct import Distinct
from .model.classifier import Classifier
from .model.flats import Flat, dimension, fit_flat
from .model.lens import Lens, plain_lens
from .subspace.mixture import by_cluster

T = TypeVar("T")


class SubspaceClusterer(ClusterMixin, BaseEstimator):
    """A fit keeps plain arrays in `_kept`. All that follows from them is cached in `_derived`.

    Pickles leave the cache out, so they do not depend on how it is worked out.
    """

    labels_: np.ndarray
    n_jobs: int | None
    n_clusters: int | None
    _on_copies = ""  # what else counts as one point

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags

    def __getstate__(self) -> dict[str, Any]:
        state = dict(super().__getstate__())
        return state | {"_derived": {}} if "_derived" in state else state

    def predict(self, X: Any) -> np.ndarray:
        """The cluster of each row of `X`, an array-like or sparse matrix. All-zero rows get -1."""
        self._check_model()
        X, threads = self._check_values(X, reset=False), thread_count(self.n_jobs)
        with serial_blas():
            return self._classifier(threads).assign(X, threads)[0]

    @property
    def subspaces_(self) -> list[Flat]:
        self._check_model()
        if "subspaces" not in self._derived:
            self._derived["subspaces"] = self._by_cluster(fit_flat)
        return self._derived["subspaces"]

    @property
    def outlier_scores_(self) -> np.ndarray:
        self._check_model()
        if "scores" in self._kept:
            return self._kept["scores"]
        if "scores" not in self._derived:
            threads = thread_count(self.n_jobs)
            with serial_blas():
                scores = self._classifier(threads).own_scores(threads)
            self._derived["scores"] = np.append(scores, np.inf)[self._kept["owner"]]
        return self._derived["scores"]

    def _keep(self, points: Matrix, distinct: Distinct, scores: np.ndarray | None = None) -> None:
        """Keep `points`, a copy of the rows `distinct.keep`, and the outlier scores if known."""
        self._kept: dict[str, Any] = {"points": points, "labels": self.labels_[distinct.keep]}
        self._kept |= {"owner": distinct.owner} if scores is None else {"scores": scores}
        self._derived: dict[str, Any] = {}

    def _lens(self, points: Matrix, threads: int) -> Lens:
        """The view in which the fit compared the points."""
        return plain_lens(points, threads)

    def _classifier(self, threads: int) -> Classifier:
        if "classifier" not in self._derived:
            points, labels = self._kept["points"], self._kept["labels"]
            lens = self._lens(points, threads)
            self._derived["classifier"] = Classifier(points, labels, lens, threads)
        return self._derived["classifier"]

    def _dimensions(self) -> list[int]:
        return self._by_cluster(dimension)

    def _by_cluster(self, fit: Callable[[Matrix, np.ndarray], T]) -> list[T]:
        points, groups = self._kept["points"], by_cluster(self._kept["labels"])
        with serial_blas():
            return parallel_map(lambda rows: fit(points, rows), groups, thread_count(self.n_jobs))

    def _check_model(self) -> None:
        check_is_fitted(self, "labels_")
        if not hasattr(self, "_kept"):
            raise NotFittedError(
                "This estimator was fitted by a version that kept only labels and graphs. Fit it "
                "again to use predict, subspaces_ or outlier_scores_."
            )

    def _check_values(self, X: Any, reset: bool) -> Matrix:
        check_unmasked(X)
        X = validate_data(self, X, reset=reset, accept_sparse="csr", ensure_all_finite=False)
        X = as_matrix(X)
        check_finite(X)
        return X

    def _check_points(self, X: Any) -> Matrix:
        """`X` as a finite `Matrix` with enough rows for `n_clusters`. It may be X itself."""
        X = self._check_values(X, reset=True)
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
