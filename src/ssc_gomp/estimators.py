"""The paper's method as a scikit-learn estimator."""

from typing import Any, Self

from ._base import SubspaceClusterer, all_or_nothing
from ._checks import check_flag, check_seed
from ._threads import thread_count
from .coefficients import cluster_coefficients
from .distinct import Distinct, unit_rows
from .graph import affinity_matrix
from .pursuit import Rule, pursue
from .pursuit.api import check_noise, progress_bar


class GOMPClustering(SubspaceClusterer):
    """Subspace clustering by generalized OMP and normalised spectral clustering.

    Rows that are multiples of one another are clustered as one point. All-zero rows get the
    label -1, with a warning.

    Parameters
    ----------
    n_clusters : int from 1 to n_points, optional
        None takes the count at the largest eigengap, and joins clusters that share a subspace.
    p, stop, subspace_dim, max_iter, tol, ambient_dim, n_jobs, progress
        As in `gomp`.
    normalize : bool
        Scale the rows to unit length first.
    repair : bool
        As in `cluster_coefficients`. False leaves the step that the study's trials take.
    random_state : int >= 0, Generator or RandomState, optional
        Seeds the spectral step. The pursuit is deterministic.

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
        Row i holds point i's least-squares weights, after any scaling of the rows.
    affinity_matrix_ : scipy.sparse.csr_array of shape (n_points, n_points)
        |C| + |C|ᵀ, where C has the weights of each point at unit norm.
    n_iter_ : ndarray of shape (n_points,)
        Iterations kept.
    n_rescued_ : int
        Points that the ratio rule as printed in the paper would have left with no neighbour.
    """

    repair = True  # for a pickle from before this parameter
    _sees_lengths = False
    _on_copies = (
        " Rows in the same direction count as one here. If the points lie far from the origin, "
        "centre the columns or use the automatic method."
    )

    def __init__(
        self,
        n_clusters: int | None = None,
        p: int = 2,
        stop: str = "ratio",
        subspace_dim: int | None = None,
        max_iter: int | None = None,
        tol: float | None = None,
        ambient_dim: int | None = None,
        *,
        normalize: bool = True,
        repair: bool = True,
        n_jobs: int | None = None,
        progress: bool = False,
        random_state: Any = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.p = p
        self.stop = stop
        self.subspace_dim = subspace_dim
        self.max_iter = max_iter
        self.tol = tol
        self.ambient_dim = ambient_dim
        self.normalize = normalize
        self.repair = repair
        self.n_jobs = n_jobs
        self.progress = progress
        self.random_state = random_state

    @all_or_nothing
    def fit(self, X: Any, y: Any = None) -> Self:
        """Cluster the rows of `X`, an array-like or sparse matrix. `y` is ignored."""
        X = self._check_points(X)
        n = X.shape[1] if self.ambient_dim is None else self.ambient_dim
        rule = Rule.build(self.p, self.stop, n, self.subspace_dim, self.max_iter, self.tol)
        normalize, repair = (check_flag(n, getattr(self, n)) for n in ("normalize", "repair"))
        rng, threads = check_seed(self.random_state), thread_count(self.n_jobs)

        unit, norms = unit_rows(X)
        distinct = Distinct.find(unit, norms)
        n_clusters = self._check_distinct(distinct)
        unit = distinct.select(unit)
        points = unit if normalize else distinct.select(X)
        lengths = norms[distinct.keep] if normalize else None
        with progress_bar(len(distinct.keep), check_flag("progress", self.progress)) as advance:
            fit = pursue(points, rule, n_jobs=threads, advance=advance, lengths=lengths)
        check_noise(rule, fit)
        coef = fit.to_csr(len(distinct.keep))
        labels = cluster_coefficients(coef, n_clusters, rng, X=unit, repair=repair, n_jobs=threads)

        self.labels_ = distinct.spread_labels(labels)
        self.n_clusters_ = int(labels.max()) + 1
        self.representation_matrix_ = distinct.spread_weights(coef, None if normalize else norms)
        self.affinity_matrix_ = affinity_matrix(self.representation_matrix_)
        self.n_iter_ = distinct.spread(fit.n_iter, 0)
        self.n_rescued_ = int(distinct.spread(fit.rescued, 0).sum())
        self._keep(distinct.select(X) if normalize else points, distinct)
        return self
