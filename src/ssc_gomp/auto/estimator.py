"""The automatic method as a scikit-learn estimator."""

from typing import Any, Self

import numpy as np
from scipy import sparse

from .._base import SubspaceClusterer
from .._checks import Matrix, check_flag, check_seed
from .._threads import serial_blas, thread_count
from ..distinct import Distinct
from ..model.lens import Lens
from . import scale
from .explain import explain, list_choices
from .images import check_shape, find_shape
from .lens import lens_for
from .search import search
from .views import Candidate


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

    Attributes
    ----------
    labels_ : ndarray of shape (n_points,)
        Clusters, numbered from 0 in order of first appearance.
    n_clusters_ : int
    subspaces_ : list
        For each cluster its `basis`, `offset` and `dimension`, in the original features.
    outlier_scores_ : ndarray of shape (n_points,)
        Higher is farther from the point's cluster.
    representation_matrix_ : scipy.sparse.csr_array of shape (n_points, n_points)
        Row i holds point i's least-squares weights, in the best candidate's view of the points.
    affinity_matrix_ : scipy.sparse.csr_array of shape (n_points, n_points)
        The best candidate's graph. Above 20,000 points, both may cover only some of them.
    choices_ : dict
        The best candidate's `features`, `geometry`, `whitened`, `p` and `depth`; the `image_shape`;
        the `support` of other good partitions; `other_counts` that fit nearly as well; the number
        of points `in_graph`; and all `candidates`, with their scores.
    explanation_ : str
        What was found, and how far to trust it, in a few sentences.
    """

    image_shape: Any = "auto"  # for pickles from before the argument
    _without: tuple[str, ...] = ()

    def __init__(
        self,
        n_clusters: int | None = None,
        random_state: Any = None,
        n_jobs: int | None = None,
        progress: bool = False,
        image_shape: Any = "auto",
    ) -> None:
        self.n_clusters = n_clusters
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.progress = progress
        self.image_shape = image_shape

    def fit(self, X: Any, y: Any = None) -> Self:
        """Cluster the rows of `X`, an array-like or sparse matrix. `y` is ignored."""
        X = self._check_points(X)
        rng, threads = check_seed(self.random_state), thread_count(self.n_jobs)
        progress = check_flag("progress", self.progress)
        shape = check_shape(self.image_shape, X.shape[1])
        many = X.shape[0] > scale.EXACT
        distinct = Distinct.hashed(X, threads) if many else Distinct.equal(X)
        n_clusters = self._check_distinct(distinct)
        size, scores, how = len(distinct.keep), None, (rng, threads, progress, self._without)

        with serial_blas():
            if scale.is_large(size, n_clusters):
                outcome, grid, core, labels, scores = scale.scale_up(
                    X, distinct.keep, n_clusters, shape, *how
                )
                self.labels_ = distinct.spread_labels(labels)
                scores = None if scores is None else distinct.spread(scores, np.inf)
                distinct = distinct.among(core)
                points = distinct.select(X)
            else:
                points = distinct.select(X)
                grid = find_shape(points) if isinstance(shape, str) else shape
                outcome = search(points, n_clusters, grid, *how)
                self.labels_ = distinct.spread_labels(outcome.labels)

        self.n_clusters_ = int(outcome.labels.max()) + 1
        self.representation_matrix_ = distinct.spread_weights(outcome.coef)
        self.affinity_matrix_ = _spread_graph(outcome.graph, distinct)
        self.choices_ = list_choices(outcome, grid)
        self.explanation_ = explain(outcome, grid, size, counted=n_clusters is None)
        self._keep(points, distinct, scores)
        return self

    def _lens(self, points: Matrix, threads: int) -> Lens:
        best = Candidate(*(self.choices_[name] for name in Candidate._fields))
        return lens_for(points, best, self.choices_["image_shape"], threads)


def _spread_graph(graph: sparse.csr_array, distinct: Distinct) -> sparse.csr_array:
    """The graph among all rows, in which a copy is linked to its original's neighbours."""
    directed = distinct.spread_weights(graph)
    return directed.maximum(directed.T).tocsr()
