"""The graph of a search among the points of one view."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy import sparse

from .._checks import Matrix
from .._jit import kernel
from .._threads import parallel_map, spans
from ..graph import affinity_matrix
from ..pursuit import Rule, pursue
from ..subspace.cells import ORTHOGONAL, SINGLE

Advance = Callable[[int], object] | None

NARROW = 2  # a batch that follows thin curves, where a wide one jumps between them
_REACH, _NARROW_REACH = 16, 6  # neighbours that a single batch links, the later ones faintly
_LANES = 64
_BLOCK = 2**19  # inner products held at a time
_TILED = 30_000  # points from which the pursuit is faster, though it also solves for weights


def represent(
    points: Matrix, p: int, depth: int, threads: int = 1, advance: Advance = None
) -> sparse.csr_array:
    """Each point's least-squares weights on the neighbours that generalized OMP finds."""
    rule = Rule.build(p, "residual", points.shape[1], max_iter=depth)
    return pursue(points, rule, n_jobs=threads, advance=advance).to_csr(points.shape[0])


def connect(
    points: Matrix, p: int, depth: int, threads: int = 1, advance: Advance = None
) -> sparse.csr_array:
    """The symmetric graph of `depth` batches of `p` neighbours."""
    if depth > 1:
        return affinity_matrix(represent(points, p, depth, threads, advance))
    return link(nearest(points, min(reach(p), points.shape[0] - 1), threads, advance))


def connect_all(
    points: Matrix, searches: Sequence[tuple[int, int]], advance: Advance = None
) -> list[sparse.csr_array]:
    """The same for each (p, depth). Single batches share one search for neighbours."""
    if any(depth > 1 for _, depth in searches):
        return [connect(points, *search, advance=advance) for search in searches]
    counts = [min(reach(p), points.shape[0] - 1) for p, _ in searches]
    found = nearest(points, max(counts), 1, advance and (lambda n: advance(n * len(counts))))
    return [link(found[:, :count]) for count in counts]


def reach(p: int) -> int:
    return _REACH if p > NARROW else _NARROW_REACH


def link(neighbours: np.ndarray) -> sparse.csr_array:
    """The graph of a single batch, from each point's neighbours in order.

    They are nearly parallel, and least squares shares the weight among them erratically. An edge
    is therefore weighted by the rank that each end gives the other. The points of a small cluster
    must choose strangers too, but the strangers do not choose back.
    """
    size = len(neighbours)
    data, columns, starts = _weigh(np.ascontiguousarray(neighbours))
    index = np.int32 if len(data) < 2**31 else np.int64
    return sparse.csr_array((data, columns.astype(index), starts.astype(index)), (size, size))


def nearest(points: Matrix, count: int, threads: int = 1, advance: Advance = None) -> np.ndarray:
    """For each point, the others by falling absolute inner product. Orthogonal ones give -1."""
    size = points.shape[0]
    if size > _TILED and points.shape[1] > 2 * count:
        rule = Rule.build(count, "residual", points.shape[1], max_iter=1)
        trace = pursue(points, rule, n_jobs=threads, advance=advance)
        found = np.full((size, count), -1)
        found[np.arange(count) < np.diff(trace.indptr)[:, None]] = trace.indices
        return found
    if points.shape[1] >= SINGLE:
        points = points.astype(np.float32)
    others = points.T.copy() if isinstance(points, np.ndarray) else points.T.tocsr()

    def search(part: slice) -> np.ndarray:
        products = points[part] @ others
        products = products if isinstance(products, np.ndarray) else products.toarray()
        if advance is not None:
            advance(len(products))
        return _largest(products, part.start, count)

    return np.vstack(parallel_map(search, spans(size, max(64, _BLOCK // size)), threads))


@kernel
def _largest(products: np.ndarray, first: int, count: int) -> np.ndarray:
    """The columns are dealt into lanes, and only the lanes with the highest peaks are searched."""
    size, width = products.shape
    found, values = np.full((size, count), -1), np.empty(count, products.dtype)
    peaks, higher = np.empty(_LANES, products.dtype), np.empty(_LANES, np.int32)
    for i in range(size if count else 0):
        row, best = products[i], found[i]
        row[first + i] = 0
        for lane in range(_LANES):
            peaks[lane], higher[lane] = 0, 0
        for start in range(0, width, _LANES):
            span = row[start : start + _LANES]
            for lane in range(len(span)):
                value = abs(span[lane])
                peaks[lane] = value if value > peaks[lane] else peaks[lane]
        for other in range(_LANES):
            for lane in range(_LANES):
                higher[lane] += peaks[other] > peaks[lane]
        bar, kept = np.inf, 0
        for lane in range(_LANES):
            bar = min(bar, peaks[lane] if higher[lane] < count else np.inf)
        bar = max(bar, ORTHOGONAL)
        for lane in range(_LANES):
            for j in range(lane, width if peaks[lane] >= bar else 0, _LANES):
                value = abs(row[j])
                if value >= bar and (kept < count or value > values[count - 1]):
                    kept = min(kept + 1, count)
                    t = kept - 1
                    while t and values[t - 1] < value:
                        values[t], best[t] = values[t - 1], best[t - 1]
                        t -= 1
                    values[t], best[t] = value, j
    return found


@kernel
def _weigh(neighbours: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """CSR arrays. An end that does not choose the other ranks it twice as far as its last."""
    size, count = neighbours.shape
    back, starts = np.full((size, count), 2 * count - 1), np.zeros(size + 1, np.int64)
    for i in range(size):
        for rank in range(count):
            j = neighbours[i, rank]
            if j >= 0:
                for t in range(count):
                    if neighbours[j, t] == i:
                        back[i, rank] = t
                starts[i + 1] += 1
                starts[j + 1] += back[i, rank] >= count
    ends = np.empty(size, np.int64)
    for i in range(size):
        ends[i] = starts[i]
        starts[i + 1] += starts[i]
    data, columns = np.empty(starts[size]), np.empty(starts[size], np.int64)
    for i in range(size):
        for rank in range(count):
            j = neighbours[i, rank]
            if j >= 0:
                weight = 1 / ((rank + 2) * (back[i, rank] + 2))
                data[ends[i]], columns[ends[i]] = weight, j
                ends[i] += 1
                if back[i, rank] >= count:
                    data[ends[j]], columns[ends[j]] = weight, i
                    ends[j] += 1
    return data, columns, starts
