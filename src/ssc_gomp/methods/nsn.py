"""Nearest subspace neighbours."""

from typing import Any

import numpy as np
from scipy import sparse

from .._utils.checks import Matrix, check_int
from .._utils.distinct import unit_rows
from .._utils.rows import squares, stack, to_csr, to_sphere
from .._utils.threads import spans
from ..graph.coefficients import Affinity
from .algebra import coordinates
from .base import SelfExpressive

_NEIGHBOURS = 5
_ON_SPAN, _ITS_WEIGHT = 1e-4, 0.9  # a squared distance from the span, and the weight within it
_DEPENDENT = 1e-7  # a choice this near to the span adds no dimension
_ENTRIES = 2**18  # projections held at a time


class NSN(SelfExpressive):
    """Nearest subspace neighbours (Park, Caramanis and Sanghavi, NIPS 2014).

    Starting from a point's own line, it repeatedly takes the point nearest to the span so far, and
    adds it to that span. The point and its choices get the weight 1. As in the authors' code, any
    other point on the final span gets 0.9. Only angles count, so `normalize` changes nothing.

    Parameters
    ----------
    n_neighbors : int, optional
        The authors' K. None is `subspace_dim` − 1, or 5 without it.
    subspace_dim : int, optional
        The authors' k_max, at which the span stops growing. None is `n_neighbors` + 1, but short of
        the dimension of all the points.
    n_clusters, normalize, affinity, cut, n_jobs, progress, random_state
        As in `SelfExpressive`.
    """

    _takes_sparse = True

    def __init__(
        self,
        n_clusters: int | None = None,
        *,
        n_neighbors: int | None = None,
        subspace_dim: int | None = None,
        normalize: bool = True,
        affinity: Affinity | None = None,
        cut: str | None = None,
        n_jobs: int | None = None,
        progress: bool = False,
        random_state: Any = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.n_neighbors = n_neighbors
        self.subspace_dim = subspace_dim
        self.normalize, self.affinity, self.cut = normalize, affinity, cut
        self.n_jobs, self.progress, self.random_state = n_jobs, progress, random_state

    def coefficients(self, X: Matrix) -> sparse.csr_array:
        most = self.subspace_dim
        most = None if most is None else check_int("subspace_dim", most, 1)
        count = max(1, most - 1) if most else _NEIGHBOURS
        count = count if self.n_neighbors is None else check_int("n_neighbors", self.n_neighbors, 1)
        X = coordinates(unit_rows(X)[0])
        count, most = min(count, len(X) - 1), most or max(1, min(count + 1, X.shape[1] - 1))
        parts = spans(len(X), max(16, _ENTRIES // len(X)))
        return stack(self._map(lambda rows: _search(X, rows, count, most), parts, "blocks"))


def _search(X: np.ndarray, rows: slice, count: int, most: int) -> sparse.csr_array:
    latest = np.arange(len(X))[rows]
    each, chosen = np.arange(len(latest)), []
    projections = np.zeros((len(latest), len(X)))  # squared, of every point on each row's span
    bases = np.zeros((len(latest), min(most, count + 1, X.shape[1]), X.shape[1]))
    dimensions = np.zeros(len(latest), int)
    for _ in range(count + 1):
        chosen.append(latest)
        projections[each, latest] = -np.inf
        if len(open_ := each[dimensions < bases.shape[1]]):
            new, own = X[latest[open_]], bases[open_]
            for _ in range(2):  # twice, so that rounding leaves nothing within the span
                new = new - np.einsum("ijk,ij->ik", own, np.einsum("ijk,ik->ij", own, new))
            adds = squares(new) > _DEPENDENT**2
            grown, new = open_[adds], to_sphere(new[adds])
            bases[grown, dimensions[grown]] = new
            dimensions[grown] += 1
            projections[grown] += (new @ X.T) ** 2
        latest = projections.argmax(axis=1)
    weights = _ITS_WEIGHT * (projections > 1 - _ON_SPAN)
    weights[each, chosen] = 1
    return to_csr(weights)
