"""The automatic method as a scikit-learn estimator."""

from typing import Any, Self

from scipy import sparse

from .._base import SubspaceClusterer
from .._checks import check_flag, check_seed
from .._threads import serial_blas, thread_count
from ..distinct import Distinct
from .explain import explain, list_choices
from .images import check_shape, find_shape
from .search import search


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
    representation_matrix_ : scipy.sparse.csr_array of shape (n_points, n_points)
        Row i holds point i's least-squares weights, in the best candidate's view of the points.
    affinity_matrix_ : scipy.sparse.csr_array of shape (n_points, n_points)
        The best candidate's graph.
    choices_ : dict
        The best candidate's `features`, `geometry`, `whitened`, `p` and `depth`; the `image_shape`;
        the `support` of other good partitions; `other_counts` that fit nearly as well; and all
        `candidates`, with their scores.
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
        distinct = Distinct.equal(X)
        n_clusters = self._check_distinct(distinct)

        with serial_blas():
            X = distinct.select(X)
            grid = find_shape(X) if isinstance(shape, str) else shape
            outcome = search(X, n_clusters, grid, rng, threads, progress, self._without)

        self.labels_ = distinct.spread_labels(outcome.labels)
        self.n_clusters_ = int(outcome.labels.max()) + 1
        self.representation_matrix_ = distinct.spread_weights(outcome.coef)
        self.affinity_matrix_ = _spread_graph(outcome.graph, distinct)
        self.choices_ = list_choices(outcome, grid)
        self.explanation_ = explain(outcome, grid, counted=n_clusters is None)
        return self


def _spread_graph(graph: sparse.csr_array, distinct: Distinct) -> sparse.csr_array:
    """The graph among all rows, in which a copy is linked to its original's neighbours."""
    directed = distinct.spread_weights(graph)
    return directed.maximum(directed.T).tocsr()
