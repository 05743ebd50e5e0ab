"""What the estimators share: scikit-learn's conventions, the checks, and the fitted model."""

import warnings
from collections.abc import Callable
from copy import copy
from functools import wraps
from itertools import zip_longest
from typing import Any, Concatenate, ParamSpec, TypeVar

import numpy as np
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.exceptions import NotFittedError
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from .._utils.checks import (
    Matrix,
    as_matrix,
    check_finite,
    check_int,
    check_numeric,
    check_unmasked,
    with_nan,
)
from .._utils.devices import from_tensor
from .._utils.distinct import Distinct
from .._utils.names import are_positions, spelling
from .._utils.rows import by_cluster
from .._utils.threads import parallel_map, serial_blas, thread_count
from ..views import FittedView, View, Views
from .classifier import Classifier, ModelViews
from .extent import Horizon
from .flats import Flat, dimension, fit_flat

T = TypeVar("T")
P = ParamSpec("P")

TOO_FEW = "X has {} row(s) with too few known entries, which get the label -1."
FORMAT = 3  # of `_kept`. The second had no number and no views, and the first no `_kept`.


def all_or_nothing(fit: Callable[Concatenate[T, P], T]) -> Callable[Concatenate[T, P], T]:
    """A fit that fails or is interrupted leaves the estimator as it was."""

    @wraps(fit)
    def guarded(self: T, /, *arguments: P.args, **options: P.kwargs) -> T:
        before = vars(self).copy()
        try:
            return fit(self, *arguments, **options)
        except BaseException:
            self.__dict__ = before
            raise

    return guarded


class SubspaceClusterer(ClusterMixin, BaseEstimator):
    """A fit keeps plain arrays in `_kept`. All that follows from them is cached in `_derived`.

    Pickles leave the cache out, so they do not depend on how it is worked out.
    """

    labels_: np.ndarray
    n_jobs: int | None
    n_clusters: int | None
    _on_demand: tuple[str, ...] = ("outlier_scores_", "subspaces_")
    _sees_lengths = True  # whether a row and its multiples are different points
    _on_copies = ""  # what else counts as one point

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags

    def __getstate__(self) -> dict[str, Any]:
        state = dict(super().__getstate__())
        return state | {"_derived": {}} if "_derived" in state else state

    def __dir__(self) -> list[str]:
        """scikit-learn's tries every attribute, which would work out those that are on demand."""
        names = [name for name in object.__dir__(self) if name not in self._on_demand]
        return [name for name in names if hasattr(self, name)] + [*self._on_demand] * (
            "_kept" in names
        )

    def _get_fitted_attr_html(self, *arguments: Any, **options: Any) -> Any:
        """A notebook's view reads all that `dir` lists, so it is shown a copy with no model."""
        bare = copy(self)
        bare.__dict__.pop("_kept", None)
        return super(SubspaceClusterer, bare)._get_fitted_attr_html(*arguments, **options)

    def predict(self, X: Any) -> np.ndarray:
        """The cluster of each row of `X`; -1 if it is all zero, or far beyond the fitted rows."""
        return self._assign(X)[0]

    def score_samples(self, X: Any) -> np.ndarray:
        """Minus the outlier score of each row of `X`, on the scale of `outlier_scores_`."""
        return -self._assign(X)[1]

    def _assign(self, X: Any) -> tuple[np.ndarray, ...]:
        self._check_model()
        X, threads = self._check_values(X, reset=False), thread_count(self.n_jobs)
        with serial_blas():
            return self._classifier(threads).assign(self._usable(X, threads), threads)

    def _usable(self, X: Matrix, threads: int) -> Matrix:
        return X

    @property
    def subspaces_(self) -> list[Flat]:
        self._check_model()
        if "subspaces" not in self._derived:
            self._derived["subspaces"] = self._by_cluster(self._fit_flat)
        return self._derived["subspaces"]

    @property
    def outlier_scores_(self) -> np.ndarray:
        self._check_model()
        if "scores" in self._kept:
            return self._kept["scores"]
        if "scores" not in self._derived:
            points, threads = self._kept["points"], thread_count(self.n_jobs)
            with serial_blas():
                own = np.arange(points.shape[0])
                scores = self._classifier(threads).assign(points, threads, own)[1]
            self._derived["scores"] = np.append(scores, np.inf)[self._kept["owner"]]
        return self._derived["scores"]

    def _keep(
        self,
        points: Matrix,
        distinct: Distinct,
        scores: np.ndarray | None = None,
        views: ModelViews | None = None,
    ) -> None:
        """Keep `points`, a copy of the rows `distinct.keep`, and what else the fit knows."""
        self._kept: dict[str, Any] = {
            "format": FORMAT,
            "points": points,
            "labels": self.labels_[distinct.keep],
            "views": views and [view.to_plain() for view in views],
            **({"owner": distinct.owner} if scores is None else {"scores": scores}),
        }
        self._derived: dict[str, Any] = {}

    def _fit_views(self, points: Matrix, threads: int) -> ModelViews:
        """For a fit that kept none."""
        views = Views.of_some(points, None, threads, "given")
        return ModelViews.of(views, View(geometry="original" if views.high_rank() else "linear"))

    def _classifier(self, threads: int) -> Classifier:
        if "classifier" not in self._derived:
            points, labels = self._kept["points"], self._kept["labels"]
            if plain := self._kept.get("views"):
                views = ModelViews(*map(FittedView.from_plain, plain))
            else:
                views = self._fit_views(points, threads)
            classifier = self._derived["classifier"] = Classifier(points, labels, views, threads)
            # A large fit keeps a sample of its rows, and the reach of them all.
            reach = self._kept.get("reach") or classifier.extent.reach_of_many(points).max()
            classifier.horizon = Horizon(float(reach), classifier.lowest, self._sees_lengths)
        return self._derived["classifier"]

    def _fit_flat(self, X: Matrix, rows: np.ndarray) -> Flat:
        return fit_flat(X, rows)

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
        if self._kept.get("format", 2) > FORMAT:
            raise ValueError("This estimator was fitted by a later version. Upgrade ssc-gomp.")

    def _allows_holes(self) -> bool:
        return False

    def _check_values(self, X: Any, reset: bool, holes: bool = False) -> Matrix:
        X = from_tensor(X)
        names, checked = getattr(X, "columns", None), self
        is_points = hasattr(X, "feature_names") and hasattr(X, "X")  # from `read_points`
        if is_points:
            X, names = X.X, X.feature_names
        names = None if names is None else list(names)
        if names is not None and not reset and self._check_names(names, is_points):
            checked = copy(self)  # without the names, which scikit-learn would miss in X
            checked.__dict__.pop("feature_names_in_", None)
        if holes := holes or self._allows_holes():
            X = with_nan(X)
        check_unmasked(X)
        check_numeric(X)
        X = validate_data(checked, X, reset=reset, accept_sparse="csr", ensure_all_finite=False)
        if reset:
            self._names = [*map(str, names or ())]  # scikit-learn keeps none that are numbers
            if names and is_points:
                self.feature_names_in_ = np.array(names, object)
        X = as_matrix(X)
        check_finite(X, holes and isinstance(X, np.ndarray))
        return X

    def _check_names(self, names: list[Any], is_points: bool) -> bool:
        """Refuse other names than the fit's. True if scikit-learn cannot see them."""
        has_text = hasattr(self, "feature_names_in_")
        if has_text and not is_points and all(isinstance(name, str) for name in names):
            return False
        fitted = [*map(spelling, getattr(self, "_names", getattr(self, "feature_names_in_", ())))]
        given = [*map(spelling, names)]
        is_open = not fitted or (are_positions(fitted) and not {*fitted} & {*given})
        if given != fitted and not (is_open or are_positions(given)):
            pairs = zip_longest(fitted, given, fillvalue="nothing")
            wanted, found = next(pair for pair in pairs if pair[0] != pair[1])
            raise ValueError(
                f"The features are not those of the fit, in their order: X has {found!r} where the "
                f"fit had {wanted!r}. To match them by name, select the fitted columns, or use "
                "read_points(..., features=model.feature_names_in_)."
            )
        return is_points

    def _check_points(self, X: Any) -> Matrix:
        """`X` as a finite `Matrix` with enough rows for `n_clusters`. It may be X itself."""
        X = self._check_values(X, reset=True)
        if self.n_clusters is not None and check_int("n_clusters", self.n_clusters, 1) > X.shape[0]:
            raise ValueError(
                f"n_clusters={self.n_clusters} is more than the number of points "
                f"(n_samples={X.shape[0]})."
            )
        return X

    def _check_distinct(self, distinct: Distinct, unknown: int = 0) -> int | None:
        """Warn of zero rows, and return `n_clusters` cut to the number of distinct points."""
        available, zeros = len(distinct.keep), int((distinct.owner < 0).sum()) - unknown
        if not available:
            raise ValueError("Every row of X is all zero; there is nothing to cluster.")
        notes = [TOO_FEW.format(unknown)] if unknown else []
        if zeros:
            notes.append(f"X has {zeros} all-zero row(s), which get the label -1.")
        if self.n_clusters is not None and self.n_clusters > available:
            notes.append(
                f"X has only {available} distinct point(s), so there are that many clusters "
                f"and not n_clusters={self.n_clusters}.{self._on_copies}"
            )
        if notes:
            warnings.warn(" ".join(notes), UserWarning, stacklevel=4)
        return None if self.n_clusters is None else min(int(self.n_clusters), available)
