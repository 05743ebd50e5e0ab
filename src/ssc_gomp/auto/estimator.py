"""The automatic method as a scikit-learn estimator."""

from typing import Any, Self

import numpy as np
from scipy import sparse

from .._base import SubspaceClusterer
from .._checks import check_flag, check_seed
from .._threads import serial_blas, thread_count
from ..distinct import Distinct, unit_rows
from .coordinates import reduce, relative_lengths
from .copies import find_originals
from .explain import explain, list_choices
from .search import Parts, Search

_ASSUMED_CLUSTERS = 15  # when near-duplicates are merged before the count is known


class AutoSubspaceClustering(SubspaceClusterer):
    """Subspace clustering that chooses its preprocessing, p and depth of search from the data.

    It builds graphs by generalized OMP in several views of the points, scores them without
    labels, and lets the best ones vote. Repeated and nearly repeated rows are clustered as one
    point. All-zero rows get the label -1, with a warning.

    Parameters
    ----------
    n_clusters : int from 1 to n_points, optional
        None estimates it from the graphs' eigenvalues.
    random_state : int >= 0, Generator or RandomState, optional
        A seed gives the same labels on any number of threads.
    n_jobs, progress
        As in `gomp`.

    Attributes
    ----------
    labels_ : ndarray of shape (n_points,)
        Clusters, numbered from 0 in order of first appearance.
    n_clusters_ : int
    representation_matrix_ : scipy.sparse.csr_array of shape (n_points, n_points)
        Row i holds point i's least-squares weights, in the best candidate's view of the points.
    affinity_matrix_ : scipy.sparse.csr_array of shape (n_points, n_points)
        The graphs that voted, averaged by their shares of the vote.
    choices_ : dict
        The best candidate's `geometry`, `whitened`, `p` and `depth`; the counts `dimensions`,
        `near_copies`, `compared_on` and `reassigned`; and all `candidates`, with their scores.
    explanation_ : str
        The same in a few sentences.
    """

    _parts = Parts()

    def __init__(
        self,
        n_clusters: int | None = None,
        random_state: Any = None,
        n_jobs: int | None = None,
        progress: bool = False,
    ) -> None:
        self.n_clusters = n_clusters
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.progress = progress

    def fit(self, X: Any, y: Any = None) -> Self:
        """Cluster the rows of `X`, an array-like or sparse matrix. `y` is ignored."""
        X = self._check_points(X)
        rng, threads = check_seed(self.random_state), thread_count(self.n_jobs)
        progress = check_flag("progress", self.progress)
        unit, norms = unit_rows(X)
        lengths = relative_lengths(X, norms)
        distinct = Distinct.find(unit, lengths, parallel=False)
        n_clusters = self._check_distinct(distinct)

        with serial_blas():
            reduced = reduce(distinct.select(unit), rng, threads)
            if self._parts.copies:
                fewest = 4 * (n_clusters or _ASSUMED_CLUSTERS)
                originals = find_originals(reduced, lengths[distinct.keep], fewest, rng)
            else:
                originals = np.arange(len(reduced))
            kept, position = np.unique(originals, return_inverse=True)
            merged = Distinct(distinct.keep[kept], distinct.spread(position, -1), distinct.factor)
            search = Search(
                merged.select(unit), lengths[merged.keep], reduced[kept], self._parts, threads
            )
            outcome = search.run(n_clusters, rng, progress)

        near_copies = len(originals) - len(kept)
        self.labels_ = merged.spread_labels(outcome.labels)
        self.n_clusters_ = int(outcome.labels.max()) + 1
        self.representation_matrix_ = merged.spread_weights(outcome.coef)
        self.affinity_matrix_ = _spread_graph(outcome.graph, merged)
        self.choices_ = list_choices(outcome, reduced.shape[1], near_copies)
        self.explanation_ = explain(outcome, near_copies, counted=n_clusters is None)
        return self


def _spread_graph(graph: sparse.csr_array, merged: Distinct) -> sparse.csr_array:
    """The graph among all rows, in which a copy is linked to its original's neighbours."""
    directed = merged.spread_weights(graph)
    return directed.maximum(directed.T).tocsr()
