"""The paper's method as a scikit-learn estimator."""

from typing import Any

import numpy as np
from scipy import sparse

from ._utils.checks import Matrix, as_matrix, check_flag
from ._utils.devices import Device, open_device
from ._utils.distinct import unit_rows
from ._utils.progress import progress_bar
from ._utils.threads import thread_count
from .graph.coefficients import Affinity
from .methods.base import Problem, SelfExpressive
from .pursuit import Rule, Trace, pursue
from .pursuit.api import check_noise
from .pursuit.defaults import implied_stop, used_dimensions


class GOMPClustering(SelfExpressive):
    """Subspace clustering by generalized OMP and normalised spectral clustering.

    Rows that are multiples of one another are clustered as one point. All-zero rows get the
    label -1, with a warning.

    Parameters
    ----------
    n_clusters : int from 1 to n_points, optional
        None takes the count at the largest eigengap, and joins clusters that share a subspace.
    stop : "ratio", "genie", "residual" or "noise", optional
        As in `gomp`. None is "genie" if `subspace_dim` is given, "residual" if `tol` is, and
        otherwise "ratio".
    p, subspace_dim, max_iter, tol, ambient_dim, n_jobs, progress
        As in `gomp`.
    normalize : bool
        Scale the rows to unit length first.
    repair : bool
        Mend what the paper's algorithm gets wrong on easy data: the rule's n leaves out the columns
        that add nothing, and the partition is repaired as in `cluster_coefficients`. False is the
        paper's algorithm, as in the study's figures.
    affinity, cut
        As in `cluster_coefficients`.
    device : str or torch.device, optional
        As in `gomp`. The eigenvectors and k-means run there too.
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

    repair, device = True, None  # for a pickle from before these parameters
    _own_affinity = "unit_rows"
    _takes_float32 = True

    def __init__(
        self,
        n_clusters: int | None = None,
        p: int = 2,
        stop: str | None = None,
        subspace_dim: int | None = None,
        max_iter: int | None = None,
        tol: float | None = None,
        ambient_dim: int | None = None,
        *,
        normalize: bool = True,
        repair: bool = True,
        affinity: Affinity | None = None,
        cut: str | None = None,
        device: Any = None,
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
        self.affinity = affinity
        self.cut = cut
        self.device = device
        self.n_jobs = n_jobs
        self.progress = progress
        self.random_state = random_state

    def coefficients(self, X: Any) -> sparse.csr_array:
        """The weights of `gomp` under this estimator's rule, for the rows as they are."""
        X = as_matrix(X)
        return self._pursue(X, unit_rows(X)[0], None).to_csr(X.shape[0])

    def _coefficients(self, problem: Problem) -> Matrix:
        distinct = problem.distinct
        lengths = problem.norms[distinct.keep] if self.normalize else None
        trace = self._pursue(problem.rows, problem.unit, lengths)
        self.n_iter_ = distinct.spread(trace.n_iter, 0)
        self.n_rescued_ = int(distinct.spread(trace.rescued, 0).sum())
        return trace.to_csr(len(distinct.keep))

    def _pursue(self, X: Matrix, unit: Matrix, lengths: np.ndarray | None) -> Trace:
        stop, n = implied_stop(self.stop, self.subspace_dim, self.tol), self.ambient_dim
        if n is None:
            n = (
                used_dimensions(unit)
                if self._repairs() and stop in ("ratio", "noise")
                else X.shape[1]
            )
        rule = Rule.build(self.p, stop, n, self.subspace_dim, self.max_iter, self.tol)
        with progress_bar(X.shape[0], self.progress) as advance:
            own: dict[str, Any] = {"lengths": lengths, "device": self._device()}
            trace = pursue(X, rule, None, thread_count(self.n_jobs), advance, **own)
        check_noise(rule, trace)
        return trace

    def _repairs(self) -> bool:
        return check_flag("repair", self.repair)

    def _device(self) -> Device | None:
        return open_device(self.device)
