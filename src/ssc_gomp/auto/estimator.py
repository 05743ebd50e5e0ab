"""The automatic method as a scikit-learn estimator."""

import warnings
from typing import Any, Self

import numpy as np
from scipy import sparse
from sklearn.exceptions import NotFittedError
from sklearn.utils import Tags

from .._utils.checks import Matrix, check_flag, check_int, check_seed
from .._utils.distinct import Distinct
from .._utils.threads import serial_blas, thread_count
from ..model.classifier import ModelViews
from ..model.estimator import TOO_FEW, SubspaceClusterer, all_or_nothing
from ..model.extent import Extent
from ..model.missing.completer import Completer, too_few, usable_rows
from ..views import Views
from ..views.images import Shape, check_shape, find_shape
from . import broken
from .alternatives import Alternatives
from .candidates import chosen_view
from .explain import explain, list_choices
from .extension import Model, draw_sample
from .settings import Job, Settings
from .steps import choose_partition, connect_more
from .survey import compare_candidates, count_crowd

_ROUNDS = 3  # of clustering the sample, at most


def find_clusters(job: Job, shape: Shape | str | None) -> tuple[Model, Model]:
    """The steps of the method, the same at every size. It gives the sample's model and the last."""
    sample, added = draw_sample(job), list[np.ndarray]()
    job = job._replace(shape=find_shape(job.points(sample)) if isinstance(shape, str) else shape)
    for rounds in range(1, _ROUNDS + 1):
        shortlist = compare_candidates(job, sample)
        if count := count_crowd(job, shortlist):
            return find_clusters(job._replace(n_clusters=count), job.shape)
        model = Model(job, choose_partition(job, sample, shortlist), added)
        del shortlist
        groups, tiny = model.find_missed() if rounds < _ROUNDS else ([], sample[:0])
        if not groups and (rounds > 1 or not len(tiny)):
            break
        for members in groups:
            added.append(len(sample) + np.arange(len(members)))
            sample = np.append(sample, members)
        sample = np.append(sample, tiny)
    if not model.wants_more_points():
        return model, model
    core, shortlist = connect_more(job, model.result)
    wider = choose_partition(job, core, shortlist, earlier=model.labelled[0][core])
    wider = wider._replace(support=min(wider.support, model.result.support))
    return model, Model(job, wider, added)


class AutoSubspaceClustering(SubspaceClusterer):
    """Subspace clustering that chooses its preprocessing, p and depth of search from the data.

    It builds graphs by generalized OMP in several views of the points, cuts them in several ways,
    and chooses a partition without labels. Equal rows are clustered as one point. All-zero rows get
    the label -1, with a warning.

    Parameters
    ----------
    n_clusters : int from 1 to n_points, optional
        None estimates it.
    random_state : int >= 0, Generator or RandomState, optional
        A seed gives the same labels on any number of threads.
    n_jobs, progress
        As in `gomp`.
    image_shape : "auto", (height, width) or None
        If the rows are grey images, they are also compared by their edges and by local contrast.
        "auto" looks for the grid in the data, and None never treats rows as images.
    missing : "error" or "complete"
        With "complete", NaN, NA and masked entries of dense rows are unknown, and are filled in.

    Attributes
    ----------
    labels_ : ndarray of shape (n_points,)
        Clusters, numbered from 0 in order of first appearance.
    n_clusters_ : int
    counts_ : list of int
        Up to eight counts that are worth a look, `n_clusters_` first. See `labels_for`.
    stability_ : ndarray of shape (n_clusters_,)
        From 0 to 1: how well each cluster holds together in the other partitions that were tried.
    subspaces_ : list
        For each cluster its `basis`, `offset` and `dimension`, in the original features.
    outlier_scores_ : ndarray of shape (n_points,)
        Higher is farther from the point's cluster.
    representation_matrix_ : scipy.sparse.csr_array of shape (n_points, n_points)
        Row i holds point i's least-squares weights, in the best candidate's view of the points.
    affinity_matrix_ : scipy.sparse.csr_array of shape (n_points, n_points)
        The best candidate's graph. Above 6,000 points, both may cover only some of them.
    choices_ : dict
        The best candidate's `features`, `geometry`, `whitened`, `p` and `depth`; the `image_shape`;
        the `support` of other good partitions; `other_counts` that fit nearly as well; the number
        of points `in_graph`; and all `candidates`, with their scores.
    explanation_ : str
        What was found, and how far to trust it, in a few sentences.
    """

    image_shape: Any = "auto"  # for pickles from before the argument
    missing = "error"  # likewise
    _settings = Settings()
    _on_demand = (*SubspaceClusterer._on_demand, "counts_")

    def __init__(
        self,
        n_clusters: int | None = None,
        random_state: Any = None,
        n_jobs: int | None = None,
        progress: bool = False,
        image_shape: Any = "auto",
        missing: str = "error",
    ) -> None:
        self.n_clusters = n_clusters
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.progress = progress
        self.image_shape = image_shape
        self.missing = missing

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = self.missing == "complete"
        return tags

    @all_or_nothing
    def fit(self, X: Any, y: Any = None) -> Self:
        """Cluster the rows of `X`, an array-like or sparse matrix. `y` is ignored."""
        X = self._check_points(X)
        rng, threads = check_seed(self.random_state), thread_count(self.n_jobs)
        progress = check_flag("progress", self.progress)
        shape = check_shape(self.image_shape, X.shape[1])
        completer, few = None, np.zeros(0, bool)
        with serial_blas():
            if self._has_holes(X):
                few = too_few(X)
                completer = Completer.fit(usable_rows(X, few), self.n_clusters, rng)
            filled = X if completer is None else completer.without(few, X, threads)
            distinct = Distinct.hashed(filled, threads)
            k = self._check_distinct(distinct, int(few.sum()))
            job = Job(filled, distinct.keep, k, None, rng, threads, progress, self._settings)
            self._cluster(job, distinct, shape)
            if completer is not None:
                self._review_filling(completer, X, few, job, shape)
        return self

    def _cluster(self, job: Job, distinct: Distinct, shape: Shape | str | None) -> None:
        job, distinct = broken.set_aside(job, distinct)
        sampled, model = find_clusters(job, shape)
        if job.n_clusters and broken.has_a_spare(sampled):
            sampled, model = find_clusters(job._replace(n_clusters=job.n_clusters - 1), shape)
            model = broken.with_their_cluster(model)
        self._set_attributes(model, distinct)
        self._keep_alternatives(sampled, distinct)

    def complete(self, X: Any) -> np.ndarray:
        """A copy of the dense `X` in which NaN, NA and masked entries are filled in."""
        self._check_model()
        X = self._check_values(X, reset=False, holes=True)
        if not isinstance(X, np.ndarray):
            raise ValueError("complete takes dense rows; the empty places of a sparse X are zeros.")
        with serial_blas():
            return self._completer()(X, thread_count(self.n_jobs))

    @property
    def counts_(self) -> list[int]:
        alternatives = self._alternatives()
        if "counts" not in self._derived:
            looks = self._kept["counts"]
            with serial_blas():
                looks = looks or alternatives.counts(self.n_clusters_)
            self._derived["counts"] = [*dict.fromkeys([self.n_clusters_, *looks])][:8]
        return self._derived["counts"]

    def labels_for(self, n_clusters: int) -> np.ndarray:
        """The fitted points in `n_clusters` clusters, from the graphs that the fit keeps."""
        alternatives = self._alternatives()
        k = check_int("n_clusters", n_clusters, 1, max(len(alternatives.centred), self.n_clusters_))
        if k == self.n_clusters_:
            return self.labels_.copy()
        with serial_blas():
            labels, near = alternatives.labels(k), self._kept["anchors"]
        return Distinct(near, near, near).spread_labels(labels)

    def _allows_holes(self) -> bool:
        if not isinstance(self.missing, str) or self.missing not in ("error", "complete"):
            raise ValueError(f"missing must be 'error' or 'complete'; got {self.missing!r}.")
        return self.missing == "complete"

    def _has_holes(self, X: Matrix) -> bool:
        return self._allows_holes() and isinstance(X, np.ndarray) and bool(np.isnan(X.min()))

    def _usable(self, X: Matrix, threads: int) -> Matrix:
        if not self._has_holes(X):
            return X
        if (few := too_few(X)).any():
            warnings.warn(TOO_FEW.format(few.sum()), UserWarning, stacklevel=4)
        return self._completer().without(few, X, threads)

    def _review_filling(
        self, completer: Completer, X: Any, few: np.ndarray, job: Job, shape: Shape | str | None
    ) -> None:
        """Fit the completer to the clusters, or the clusters to a better completer."""
        rows, share = (
            job.rows[:: 1 + len(job.rows) // job.settings.sample],
            float(np.isnan(X).mean()),
        )
        completer, revise = completer.adapted(X[rows], self.labels_[rows])
        if revise:
            filled = completer.without(few, X, job.threads)
            distinct = Distinct.hashed(filled, job.threads)
            self._cluster(job._replace(X=filled, rows=distinct.keep), distinct, shape)
        self._kept["completer"] = completer._asdict()
        source = "subspaces" if completer.models else "neighbours"
        self.choices_ |= {"unknown": round(share, 4), "filled_from": source}
        self.explanation_ += f" {share:.1%} of the entries were unknown. {completer.describe()}"

    def _completer(self) -> Completer:
        if "completer" in self._kept:
            return Completer(**self._kept["completer"])
        if not isinstance(points := self._kept["points"], np.ndarray):
            raise ValueError("A model of sparse points cannot fill in rows; fit it on dense ones.")
        if "completer" not in self._derived:
            completer = Completer.fit(points, self.n_clusters_, np.random.default_rng(0))
            self._derived["completer"] = completer.adapted(points, self._kept["labels"])[0]
        return self._derived["completer"]

    def _alternatives(self) -> Alternatives:
        self._check_model()
        if "alternatives" not in self._kept:
            raise NotFittedError("This estimator was fitted by an earlier version. Fit it again.")
        return Alternatives(**self._kept["alternatives"])

    def _keep_alternatives(self, sampled: Model, distinct: Distinct) -> None:
        self._kept["alternatives"] = sampled.result.remains
        self._kept["anchors"] = distinct.spread(sampled.labelled[2].astype(np.int32), -1)
        self._kept["counts"] = [*sampled.result.survey.counted.looks]

    def _set_attributes(self, model: Model, distinct: Distinct) -> None:
        (labels, known, _), result = model.labelled, model.result
        self.labels_, self.n_clusters_ = distinct.spread_labels(labels), int(labels.max()) + 1
        self.stability_ = np.empty(self.n_clusters_)
        self.stability_[self.labels_[distinct.keep[result.core]]] = model.stability()[result.labels]
        scores = distinct.spread(known, np.inf) if len(known) else None
        distinct = distinct.among(result.core)
        self.representation_matrix_ = distinct.spread_weights(result.coef)
        self.affinity_matrix_ = _spread_graph(result.graph, distinct)
        self.choices_, self.explanation_ = list_choices(model), explain(model)
        self._keep(distinct.select(model.job.X), distinct, scores, result.views)
        if scores is not None:
            self._kept["reach"] = Extent.of(self._kept["points"]).reach_of_many(model.job.X).max()

    def _fit_views(self, points: Matrix, threads: int) -> ModelViews:
        view, shape = chosen_view(self.choices_), self.choices_["image_shape"]
        return ModelViews.of(Views.of_some(points, shape, threads, view.features), view)


def _spread_graph(graph: sparse.csr_array, distinct: Distinct) -> sparse.csr_array:
    """The graph among all rows, in which a copy is linked to its original's neighbours."""
    directed = distinct.spread_weights(graph)
    return directed.maximum(directed.T).tocsr()
