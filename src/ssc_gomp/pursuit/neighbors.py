"""The nearest points by absolute inner product: exactly, or by an inverted-file index.

That index sorts the points into about √N lists, each around a line through the origin. A query is
compared with the members of the lists whose lines are nearest to it.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import sparse

from .._utils.checks import Matrix
from .._utils.jit import in_place
from .._utils.rows import by_cluster, dense, dots, squares
from .._utils.threads import parallel_map, spans

Advance = Callable[[int], object] | None

_SINGLE = 64  # dimensions from which neighbours are far enough apart for single precision
_ORTHOGONAL = 1e-6
_EXACT = 4096  # points, up to which an inverted file saves nothing
_PROBES = 16  # lists searched, or an eighth of them if that is fewer
_TRAINING, _STEPS = 40, 5  # points for each list from which the lines are found; k-means steps
_PART = 8192  # queries, or points of an exact index, at a time
_BLOCK = 2**19  # inner products held at a time
_LANES = 64


class Index:
    """Of `points`. It is exact on request, or if they are few or sparse."""

    def __init__(self, points: Matrix, threads: int = 1, exact: bool = False) -> None:
        size, n = points.shape
        self._dtype = np.float32 if n >= _SINGLE else np.float64
        points = points.astype(self._dtype, copy=False)
        self._lines = None
        if exact or size <= _EXACT or sparse.issparse(points):
            self._lists = [np.arange(size)[part] for part in spans(size, _PART)]
        else:
            self._lines = _find_lines(points, math.isqrt(size), threads)
            self._lists = by_cluster(_closest(points, self._lines, threads), self._lines.shape[1])
        self._columns = [_as_columns(points[rows]) for rows in self._lists]

    def nearest(
        self,
        queries: Matrix,
        count: int,
        own: np.ndarray | None = None,
        threads: int = 1,
        advance: Advance = None,
    ) -> np.ndarray:
        """For each query, `count` points, nearest first, and -1 where the rest are orthogonal.

        Query i is never given the point `own[i]`.
        """
        barred = np.full(queries.shape[0], -1) if own is None else own.astype(np.int64)

        def search(part: slice) -> np.ndarray:
            found = self._search(queries[part].astype(self._dtype), barred[part], count)
            if advance is not None:
                advance(len(found))
            return found

        step = _PART if self._lines is not None else max(64, _BLOCK // len(self._lists[0]))
        return np.vstack(parallel_map(search, spans(len(barred), step), threads))

    def _search(self, queries: Matrix, barred: np.ndarray, count: int) -> np.ndarray:
        everyone = np.arange(len(barred))
        found, values = _empty(len(barred), count, self._dtype)
        if self._lines is None:
            for members, columns in zip(self._lists, self._columns, strict=True):
                _offer(dense(queries @ columns), everyone, members, barred, found, values)
            return found
        lines, none = np.arange(len(self._lists)), np.full(len(barred), -1)
        probed, cosines = _empty(len(barred), min(_PROBES, len(lines) // 8), self._dtype)
        _offer(queries @ self._lines, everyone, lines, none, probed, cosines)
        # The nearest lists come first, so that few members of the others have to be ranked.
        for some in probed[:, :1], probed[:, 1:]:
            visits = by_cluster(some.ravel() + 1, len(lines) + 1)[1:]
            for at, members, columns in zip(visits, self._lists, self._columns, strict=True):
                for part in spans(len(at), 1 + _BLOCK // len(members)) if len(members) else ():
                    who = at[part] // some.shape[1]
                    _offer(queries[who] @ columns, who, members, barred, found, values)
        return found


def sines(queries: Matrix, points: Matrix, found: np.ndarray) -> np.ndarray:
    """Of the angle between query i and the point `found[i]`; 1 where that is -1."""
    others = points[found]
    cosines = dots(queries, others) ** 2 / np.maximum(squares(queries) * squares(others), 1e-300)
    return np.where(found >= 0, np.sqrt(np.maximum(1 - cosines, 0)), 1)


def _as_columns(points: Matrix) -> Matrix:
    return points.T.copy() if isinstance(points, np.ndarray) else points.T.tocsr()


def _empty(size: int, count: int, dtype: type) -> tuple[np.ndarray, np.ndarray]:
    return np.full((size, count), -1), np.full((size, count), _ORTHOGONAL, dtype)


def _closest(points: np.ndarray, lines: np.ndarray, threads: int) -> np.ndarray:
    def run(part: slice) -> np.ndarray:
        return np.abs(points[part] @ lines).argmax(axis=1)

    return np.concatenate(parallel_map(run, spans(len(points), 2048), threads))


def _find_lines(points: np.ndarray, count: int, threads: int) -> np.ndarray:
    """Unit columns, by k-means in which a point and its negative are the same."""
    points = points[np.random.default_rng(0).permutation(len(points))[: _TRAINING * count]]
    lines = points[:count]
    for _ in range(_STEPS):
        nearest = _closest(points, lines.T, threads)
        members = dots(points, lines[nearest]), nearest, np.arange(len(points) + 1)
        lines = sparse.csc_array(members, (count, len(points))) @ points
        lines /= np.maximum(np.linalg.norm(lines, axis=1, keepdims=True), 1e-30)
    return lines.T.copy()


def _offer(products: np.ndarray, *lists: np.ndarray) -> None:
    if lists[-1].shape[1]:
        _insert(products, *lists, np.empty(_LANES, products.dtype), np.empty(_LANES, np.int32))


@in_place
def _insert(
    products: np.ndarray,
    queries: np.ndarray,
    members: np.ndarray,
    barred: np.ndarray,
    found: np.ndarray,
    values: np.ndarray,
    peaks: np.ndarray,
    higher: np.ndarray,
) -> None:
    """Insert the `members` that beat a query's best so far into its falling list.

    The columns are dealt into lanes, and only the lanes with the highest peaks are searched.
    """
    last, width = found.shape[1] - 1, len(members)
    for i in range(len(queries)):
        row, query = products[i], queries[i]
        for lane in range(_LANES):
            peaks[lane], higher[lane] = 0, 0
        for start in range(0, width, _LANES):
            span = row[start : start + _LANES]
            for lane in range(len(span)):
                value = abs(span[lane])
                peaks[lane] = value if value > peaks[lane] else peaks[lane]
        bar, above = values[query, last], 0
        for lane in range(_LANES):
            above += peaks[lane] > bar
        if above > last + 2:  # so many lanes suffice, even if one's peak is the barred point
            for other in range(_LANES):
                for lane in range(_LANES):
                    higher[lane] += peaks[other] > peaks[lane]
            for lane in range(_LANES):
                bar = peaks[lane] if higher[lane] > last + 1 and peaks[lane] > bar else bar
        for lane in range(_LANES if above else 0):
            for j in range(lane, width if peaks[lane] > bar else 0, _LANES):
                value = abs(row[j])
                if value > bar and value > values[query, last] and members[j] != barred[query]:
                    t = last
                    while t and values[query, t - 1] < value:
                        values[query, t] = values[query, t - 1]
                        found[query, t] = found[query, t - 1]
                        t -= 1
                    values[query, t], found[query, t] = value, members[j]
