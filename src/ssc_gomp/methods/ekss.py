"""An ensemble of K-subspaces."""

import math
from typing import Any

import numpy as np
from scipy import sparse

from .._utils.checks import Matrix, check_int
from .._utils.rows import stack
from .._utils.threads import parallel_map, spans
from ..graph.coefficients import build_graph, cut_graph
from .base import Problem
from .ksubspaces import Direct, alternate, random_bases

_ENTRIES = 2**20  # shares of runs held at a time


class EKSS(Direct):
    """Ensemble K-subspaces (Lipor, Hong, Tan and Balzano, arXiv:1709.04744).

    K-subspaces runs many times from random starts. Each point is linked to the `q` others that
    shared its cluster most often, by that share of the runs, and the symmetric graph is cut.

    Parameters
    ----------
    subspace_dim : int, optional
        Give it if you know it. None is the points' rank over `n_clusters`, and at most 10.
    n_runs : int
        The authors' B.
    q : int, optional
        None is a sixth of a cluster's mean size, from 3 to 100.
    max_iter, tol
        Of each run, as in `KSubspaces`. Runs that are cut short give far worse clusters.
    n_clusters : int
        It cannot be estimated.
    normalize, n_jobs, progress, random_state
        As in `SelfExpressive`.

    Attributes
    ----------
    affinity_matrix_ : scipy.sparse.csr_array of shape (n_points, n_points)
    labels_, n_clusters_, subspaces_, outlier_scores_, subspace_dim_, n_iter_
        As in `KSubspaces`.
    """

    def __init__(
        self,
        n_clusters: int = 2,
        *,
        subspace_dim: int | None = None,
        n_runs: int = 100,
        q: int | None = None,
        max_iter: int = 100,
        tol: float = 0.0,
        normalize: bool = True,
        n_jobs: int | None = None,
        progress: bool = False,
        random_state: Any = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.subspace_dim = subspace_dim
        self.n_runs = n_runs
        self.q = q
        self.max_iter = max_iter
        self.tol = tol
        self.normalize = normalize
        self.n_jobs, self.progress, self.random_state = n_jobs, progress, random_state

    def _partition(self, X: Matrix, k: int, d: int, problem: Problem) -> np.ndarray:
        size, count = X.shape[0], check_int("n_runs", self.n_runs, 1)
        q = min(max(3, math.ceil(size / k / 6)), 100)
        q = min(q if self.q is None else check_int("q", self.q, 1), size)
        seeds = problem.rng.integers(2**62, size=count).tolist()
        runs = self._map(
            lambda seed: alternate(X, random_bases(X, k, d, seed), self.max_iter, self.tol),
            seeds,
            "runs",
        )
        self.n_iter_ = max(run.steps for run in runs)
        if 2 * (short := sum(not run.converged for run in runs)) > count:
            self._unconverged(self.max_iter, f" in {short} of its {count} runs")
        # Two rows of this have as their inner product the number of runs that joined their points.
        members = np.hstack([np.eye(k, dtype=np.float32)[run.labels] for run in runs])
        chance = problem.rng.random(size, np.float32) / 2

        def link(rows: slice) -> sparse.csr_array:
            joined, own = members[rows] @ members.T, np.arange(size)[rows]
            joined[np.arange(len(own)), own] = 0
            # Ties are many. Each row breaks them in its own way, or a few points would get all.
            noise = np.stack([np.roll(chance, i) for i in own])
            top = np.argpartition(joined + noise, -q)[:, -q:]
            shares = np.take_along_axis(joined, top, 1).ravel().astype(float) / count
            return sparse.csr_array(
                (shares, top.ravel(), q * np.arange(len(own) + 1)), joined.shape
            )

        links = stack(parallel_map(link, spans(size, max(16, _ENTRIES // size)), problem.threads))
        graph = build_graph(links, "symmetric", k)
        self.affinity_matrix_ = problem.distinct.spread_graph(graph)
        return cut_graph(graph, k, problem.rng, problem.unit, "unit", False, problem.threads)
