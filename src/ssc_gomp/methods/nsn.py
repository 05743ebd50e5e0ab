"""Nearest subspace neighbours."""

from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from .._utils.checks import Matrix, check_int
from .._utils.distinct import unit_rows
from .._utils.jit import in_place
from .._utils.rows import dense, squares, stack, to_sphere
from .._utils.threads import spans
from ..graph.coefficients import Affinity
from .algebra import narrowed
from .base import SelfExpressive

_NEIGHBOURS = 5
_ON_SPAN, _ITS_WEIGHT = 1e-4, 0.9  # a squared distance from the span, and the weight within it
_DEPENDENT = 1e-7  # a choice this near to the span adds no dimension
_ROWS, _ENTRIES = 96, 2**22  # searched side by side, and the numbers that they may hold
_TILE = 1024  # points whose products stay in the cache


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
        X = narrowed(unit_rows(X)[0])
        size, n = X.shape
        count, most = min(count, size - 1), most or max(1, min(count + 1, n - 1))
        tiles = [(part, X[part]) for part in spans(size, _TILE)]
        parts = spans(size, int(np.clip(_ENTRIES // (size + most * n), 8, _ROWS)))
        search = partial(_search, X, tiles, count, min(most, count + 1, n))
        return stack(self._map(search, parts, "blocks"))


def _search(
    X: Matrix, tiles: list[tuple[slice, Matrix]], count: int, most: int, rows: slice
) -> sparse.csr_array:
    size, latest = X.shape[0], np.arange(rows.start, rows.stop)
    each, chosen = np.arange(len(latest)), []
    projections = np.zeros((size, len(latest)))  # squared, of every point on each row's span
    bases, dimensions = np.zeros((len(latest), most, X.shape[1])), np.zeros(len(latest), int)
    for step in range(count + 1):
        chosen.append(latest)
        projections[latest, each] = -np.inf
        new, own = dense(X[latest]), bases[:, :step]
        for _ in range(2):  # twice, so that rounding leaves nothing within the span
            new = new - ((own @ new[:, :, None]).transpose(0, 2, 1) @ own)[:, 0]
        grows = (squares(new) > _DEPENDENT**2) & (dimensions < most)
        if not grows.any():
            latest = projections.argmax(axis=0)
            continue
        new = to_sphere(new * grows[:, None])
        bases[grows, dimensions[grows]] = new[grows]
        dimensions += grows
        latest, largest, columns = np.zeros_like(latest), np.full(len(each), -1.0), new.T.copy()
        for part, points in tiles:
            _add_squares(projections[part], points @ columns, part.start, largest, latest)
    others, owners = np.divmod(np.flatnonzero(projections > 1 - _ON_SPAN), len(each))
    weights = np.repeat([_ITS_WEIGHT, 1.0], [len(others), len(each) * len(chosen)])
    places = np.append(owners, np.tile(each, len(chosen))), np.append(others, chosen)
    return sparse.csr_array((weights, places), (len(each), size))


@in_place
def _add_squares(
    totals: np.ndarray, products: np.ndarray, first: int, largest: np.ndarray, places: np.ndarray
) -> None:
    """Also follow each column's largest total, and its row. The rows count from `first`."""
    for j in range(len(totals)):
        total, product = totals[j], products[j]
        for b in range(len(total)):
            value = total[b] + product[b] ** 2
            is_larger, total[b] = value > largest[b], value
            places[b] = first + j if is_larger else places[b]
            largest[b] = value if is_larger else largest[b]
