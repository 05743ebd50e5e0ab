"""The steps that all the methods share, and those of the methods with coefficients."""

import warnings
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Self, TypeVar

import numpy as np
from sklearn.exceptions import ConvergenceWarning

from .._utils.checks import Matrix, check_flag, check_seed
from .._utils.devices import Device
from .._utils.distinct import Distinct, unit_rows
from .._utils.memory import check_pairs, check_room
from .._utils.progress import progress_bar
from .._utils.rows import dense, to_csr
from .._utils.threads import parallel_map, serial_blas, thread_count
from ..graph.coefficients import Affinity, as_coefficients, build_graph, check_choices, cut_graph
from ..graph.spectral.partition import check_device_room
from ..model.estimator import SubspaceClusterer, all_or_nothing

T = TypeVar("T")
R = TypeVar("R")


class Problem(NamedTuple):
    """What a method is given: one row for each distinct point, in an order set by their values."""

    rows: Matrix  # scaled, if `normalize` says so
    unit: Matrix
    norms: np.ndarray  # of all the rows of X
    distinct: Distinct
    k: int | None
    rng: np.random.Generator
    threads: int


class Method(SubspaceClusterer):
    """A method gives `_cluster`. It gets its checks, and the fitted model, from here."""

    normalize: bool = True
    n_clusters: int | None = None
    n_jobs: int | None = None
    progress: bool = False
    random_state: Any = None

    _sees_lengths = False
    _takes_float32 = False
    _on_copies = (
        " Rows in the same direction count as one here. If the points lie far from the origin, "
        "centre the columns or use the automatic method."
    )

    @all_or_nothing
    def fit(self, X: Any, y: Any = None) -> Self:
        """Cluster the rows of `X`, an array-like or sparse matrix. `y` is ignored."""
        X = self._check_points(X)
        normalize = check_flag("normalize", self.normalize)
        check_flag("progress", self.progress)
        rng, threads = check_seed(self.random_state), thread_count(self.n_jobs)
        unit, norms = unit_rows(X if self._takes_float32 else X.astype(np.float64, copy=False))
        distinct = Distinct.equal(X) if self._sees_lengths else Distinct.find(unit, norms)
        k = self._check_distinct(distinct)
        unit, given = distinct.select(unit), distinct.select(X)
        rows = unit if normalize else given.astype(unit.dtype, copy=False)
        if not (normalize or self._takes_float32 or 1e-50 < norms.max() < 1e50):
            raise ValueError(
                f"The longest row of X has length {norms.max():.1g}, at which the method's sums "
                "overflow or vanish. Rescale X, or leave normalize=True."
            )
        labels = self._cluster(Problem(rows, unit, norms, distinct, k, rng, threads))
        self.labels_ = distinct.spread_labels(labels)
        self.n_clusters_ = int(self.labels_.max()) + 1
        self._keep(given, distinct)
        return self

    def _cluster(self, problem: Problem) -> np.ndarray:
        raise NotImplementedError

    def _bar(self, total: int, unit: str) -> Any:
        return progress_bar(total, self.progress, type(self).__name__, f" {unit}")

    def _map(self, function: Callable[[T], R], items: Sequence[T], unit: str) -> list[R]:
        """`function` of each item, on the estimator's threads and with its progress bar."""
        with self._bar(len(items), unit) as advance:

            def run(item: T) -> R:
                result = function(item)
                if advance:
                    advance(1)
                return result

            return parallel_map(run, items, thread_count(self.n_jobs))

    def _unconverged(self, steps: int, detail: str = "") -> None:
        message = f"{type(self).__name__} did not converge in {steps} iterations{detail}."
        warnings.warn(f"{message} Raise max_iter or tol.", ConvergenceWarning, stacklevel=2)


class SelfExpressive(Method):
    """The base of the methods that write each point as a combination of the others.

    A subclass gives `coefficients`, and is then a full estimator. One with parameters of its own
    lists them in its `__init__`, beside those below that it wants to offer.

    Rows that are multiples of one another are clustered as one point. All-zero rows get the
    label -1, with a warning.

    Parameters
    ----------
    n_clusters : int from 1 to n_points, optional
        None takes the count at the graph's largest eigengap.
    normalize : bool
        Scale the rows to unit length first.
    affinity, cut
        As in `cluster_coefficients`. None is the choice of the method's authors, and here
        "symmetric" and "unit".
    n_jobs : int, optional
        Threads. None takes all the allowed cores. The result is the same for any number.
    progress : bool
        Show a bar on standard error.
    random_state : int >= 0, Generator or RandomState, optional

    Attributes
    ----------
    labels_, n_clusters_, subspaces_, outlier_scores_
        As in `GOMPClustering`.
    representation_matrix_ : scipy.sparse.csr_array of shape (n_points, n_points)
        The coefficients, after any scaling of the rows.
    affinity_matrix_ : scipy.sparse.csr_array of shape (n_points, n_points)
        The graph that was cut.
    """

    affinity: Affinity | None = None
    cut: str | None = None

    _own_affinity, _own_cut = "symmetric", "unit"
    _takes_sparse = False
    _holds_pairs = False  # whether the coefficients are a dense N × N matrix

    def __init__(
        self,
        n_clusters: int | None = None,
        *,
        normalize: bool = True,
        affinity: Affinity | None = None,
        cut: str | None = None,
        n_jobs: int | None = None,
        progress: bool = False,
        random_state: Any = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.normalize = normalize
        self.affinity = affinity
        self.cut = cut
        self.n_jobs = n_jobs
        self.progress = progress
        self.random_state = random_state

    def coefficients(self, X: Any) -> Any:
        """C, dense or sparse and N × N, with `X` about `C @ X`. `fit` passes a float64 array."""
        raise NotImplementedError(f"{type(self).__name__} must define coefficients(self, X).")

    def _cluster(self, problem: Problem) -> np.ndarray:
        _, unit, norms, distinct, k, rng, threads = problem
        size = len(distinct.keep)
        check_choices(self.affinity, self.cut, k, size)
        if self._holds_pairs:
            check_pairs(size, type(self).__name__)
        if device := self._device():
            check_device_room(device, size, k)
        coef = self._coefficients(problem)
        with serial_blas():
            graph = self._graph(coef, problem)
        cut, repair = self.cut or self._own_cut, self._repairs()
        labels = cut_graph(graph, k, rng, unit, cut, repair, threads, device)
        scales = None if self.normalize else norms
        self.representation_matrix_ = distinct.spread_weights(to_csr(coef), scales)
        self.affinity_matrix_ = distinct.spread_graph(graph)
        return labels

    def _coefficients(self, problem: Problem) -> Matrix:
        X = problem.rows
        if not self._takes_sparse:
            check_room(8 * X.shape[0] * X.shape[1], "A dense copy of X", "Project X first.")
            X = dense(X).copy()  # a user's function may change it
        if X.shape[0] == 1:
            return np.zeros((1, 1))
        with serial_blas():
            coef = self.coefficients(X)
        return as_coefficients(coef, f"What {type(self).__name__}.coefficients gave", X.shape[0])

    def _graph(self, coef: Matrix, problem: Problem) -> Any:
        return build_graph(coef, self.affinity or self._own_affinity, problem.k)

    def _device(self) -> Device | None:
        """Where the search and the spectral step run."""
        return None

    def _repairs(self) -> bool:
        return False
