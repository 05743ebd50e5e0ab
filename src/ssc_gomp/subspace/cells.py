"""Nearly the nearest points, by absolute inner product, without comparing all pairs.

The points are sorted into about √N cells, each around a line through the origin. A query is
compared with the members of the cells whose lines are nearest to it.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import sparse

from .._checks import Matrix
from .._jit import kernel
from .._threads import parallel_map, spans

SINGLE = 64  # dimensions from which neighbours are far enough apart for single precision
ORTHOGONAL = 1e-6
EXACT = 4096  # points, up to which every cell is searched
_PROBES = 16  # cells searched, or an eighth of them if that is fewer
_TRAINING, _STEPS = 40, 5  # points for each cell from which the lines are found; k-means steps
_QUERIES = 8192  # at a time
_BLOCK = 2**18  # inner products held at a time


class Cells:
    """An index of `points`. It is exact on request, or if they are few or sparse."""

    def __init__(self, points: Matrix, threads: int = 1, exact: bool = False) -> None:
        size, n = points.shape
        self._dtype = np.float32 if n >= SINGLE else np.float64
        points = points.astype(self._dtype, copy=False)
        self._lines = None
        if exact or size <= EXACT or sparse.issparse(points):
            self._members = [np.arange(size)[part] for part in spans(size, _QUERIES // 2)]
        else:
            self._lines = _find_lines(points, math.isqrt(size), threads)
            cell = _closest(points, self._lines, threads)
            self._members = _groups(cell, self._lines.shape[1])
        self._columns = [_as_columns(points[rows]) for rows in self._members]

    def nearest(
        self,
        queries: Matrix,
        count: int,
        own: np.ndarray | None = None,
        threads: int = 1,
        advance: Callable[[int], object] | None = None,
    ) -> np.ndarray:
        """For each query, `count` points, nearest first, and -1 where there are no more.

        Query i is never given the point `own[i]`.
        """
        barred = np.full(queries.shape[0], -1) if own is None else own

        def search(part: slice) -> np.ndarray:
            found = self._search(queries[part].astype(self._dtype), barred[part], count)
            if advance is not None:
                advance(len(found))
            return found

        return np.vstack(parallel_map(search, spans(len(barred), _QUERIES), threads))

    def _search(self, queries: Matrix, barred: np.ndarray, count: int) -> np.ndarray:
        everyone = np.arange(len(barred))
        visits = [(everyone, cell) for cell in range(len(self._members))]
        if self._lines is not None:
            probes = min(_PROBES, len(self._members) // 8)
            cells, values = _empty(len(barred), probes, self._dtype)
            lines, none = np.arange(len(self._members)), np.full(len(barred), -1)
            _offer(queries @ self._lines, everyone, lines, none, cells, values)
            # The nearest cells come first, so that few members of the others have to be ranked.
            visits = [
                (at // some.shape[1], cell)
                for some in (cells[:, :1], cells[:, 1:])
                for cell, at in enumerate(_groups(some.ravel() + 1, len(lines) + 1)[1:])
            ]
        found, values = _empty(len(barred), count, self._dtype)
        for who, cell in visits:
            members = self._members[cell]
            for part in spans(len(who), 1 + _BLOCK // len(members)) if len(members) else ():
                products = queries[who[part]] @ self._columns[cell]
                products = products if isinstance(products, np.ndarray) else products.toarray()
                _offer(products, who[part], members, barred, found, values)
        return found


def sines(queries: Matrix, points: Matrix, found: np.ndarray) -> np.ndarray:
    """Of the angle between query i and the point `found[i]`; 1 where that is -1."""
    others = points[found]
    both, first, second = (
        np.einsum("ij,ij->i", a, b) if isinstance(a, np.ndarray) else (a * b).sum(axis=1)
        for a, b in ((queries, others), (queries, queries), (others, others))
    )
    squares = np.maximum(1 - both**2 / np.maximum(first * second, 1e-300), 0)
    return np.where(found >= 0, np.sqrt(squares), 1)


def _as_columns(points: Matrix) -> Matrix:
    return points.T.copy() if isinstance(points, np.ndarray) else points.T.tocsr()


def _empty(size: int, count: int, dtype: type) -> tuple[np.ndarray, np.ndarray]:
    return np.full((size, count), -1), np.full((size, count), ORTHOGONAL, dtype)


def _groups(labels: np.ndarray, count: int) -> list[np.ndarray]:
    order = np.argsort(labels.astype(np.uint16), kind="stable")
    return np.split(order, np.cumsum(np.bincount(labels, minlength=count))[:-1])


def _closest(points: np.ndarray, lines: np.ndarray, threads: int) -> np.ndarray:
    def run(part: slice) -> np.ndarray:
        return np.abs(points[part] @ lines).argmax(axis=1)

    return np.concatenate(parallel_map(run, spans(len(points), 2048), threads))


def _find_lines(points: np.ndarray, count: int, threads: int) -> np.ndarray:
    """Unit columns, by k-means in which a point and its negative are the same."""
    points = points[np.random.default_rng(0).permutation(len(points))[: _TRAINING * count]]
    lines = points[:count]
    for _ in range(_STEPS):
        cell = _closest(points, lines.T, threads)
        along = np.einsum("ij,ij->i", points, lines[cell])
        shape = count, len(points)
        lines = sparse.csc_array((along, cell, np.arange(len(points) + 1)), shape) @ points
        lines /= np.maximum(np.linalg.norm(lines, axis=1, keepdims=True), 1e-30)
    return lines.T.copy()


@kernel
def _offer(
    products: np.ndarray,
    queries: np.ndarray,
    members: np.ndarray,
    barred: np.ndarray,
    found: np.ndarray,
    values: np.ndarray,
) -> None:
    """Insert the `members` that beat a query's best so far into its falling list."""
    last, passed = found.shape[1] - 1, np.empty(len(members) + 1, np.uint32)
    for i in range(len(queries)):
        query = queries[i]
        bar, higher = values[query, last], 0
        for j in range(len(members)):
            higher += abs(products[i, j]) > bar
        if not higher:
            continue
        higher = 0
        for j in range(len(members)):  # with no branch to mispredict
            passed[higher] = j
            higher += abs(products[i, j]) > bar
        for at in range(higher):
            value, member = abs(products[i, passed[at]]), members[passed[at]]
            if value > values[query, last] and member != barred[query]:
                t = last
                while t and values[query, t - 1] < value:
                    values[query, t], found[query, t] = values[query, t - 1], found[query, t - 1]
                    t -= 1
                values[query, t], found[query, t] = value, member
