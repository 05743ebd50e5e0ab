"""The graph of a search by generalized OMP among the points of one view."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..._utils.checks import Matrix
from ..._utils.jit import in_place
from ..._utils.threads import parallel_map, spans
from ...pursuit import Rule, pursue
from ...pursuit.neighbors import Advance, Index
from ..unit_rows import affinity_matrix

WIDE = 8  # the usual p of a single batch
NARROW = 2  # a batch that follows thin curves, where a wide one jumps between them
_REACH, _NARROW_REACH = 16, 6  # neighbours that a single batch links, the later ones faintly


class Graph(NamedTuple):
    links: sparse.csr_array  # symmetric
    found: np.ndarray | sparse.csr_array  # a single batch's neighbours, or a deep search's weights
    p: int

    def weights(self, points: Matrix, threads: int = 1) -> sparse.csr_array:
        """Each point's least-squares weights on its neighbours."""
        if not isinstance(self.found, np.ndarray):
            return self.found
        if not isinstance(points, np.ndarray):
            return _pursue(points, self.p, 1, threads, None)
        found = self.found[:, : self.p]
        size, p = found.shape

        def solve(part: slice) -> np.ndarray:
            atoms = points[found[part]] * (found[part] >= 0)[:, :, None]
            gram = atoms @ atoms.transpose(0, 2, 1) + 1e-12 * np.eye(p)  # they may be dependent
            return np.linalg.solve(gram, atoms @ points[part][:, :, None])[:, :, 0]

        weights, kept = np.vstack(parallel_map(solve, spans(size, 256), threads)), found >= 0
        return sparse.csr_array((weights[kept], (kept.nonzero()[0], found[kept])), (size, size))


def connect(
    points: Matrix,
    p: int,
    depth: int = 1,
    threads: int = 1,
    advance: Advance = None,
    exact: bool = True,
) -> Graph:
    """The graph of `depth` batches of `p` neighbours. Deep searches are always `exact`."""
    if depth == 1:
        return single_batches(points, [p], threads, advance, exact)[0]
    coef = _pursue(points, p, depth, threads, advance)
    return Graph(affinity_matrix(coef), coef, p)


def single_batches(
    points: Matrix,
    widths: Sequence[int],
    threads: int = 1,
    advance: Advance = None,
    exact: bool = True,
) -> list[Graph]:
    """The graph for each p in `widths`, from one search for neighbours."""
    own = np.arange(points.shape[0])
    counts = [min(_REACH if p > NARROW else _NARROW_REACH, len(own) - 1) for p in widths]
    each = advance and (lambda done: advance(done * len(widths)))
    found = Index(points, threads, exact).nearest(points, max(counts), own, threads, each)
    return [Graph(link(found[:, :n]), found, p) for n, p in zip(counts, widths, strict=True)]


def link(neighbours: np.ndarray) -> sparse.csr_array:
    """The links of a single batch, from each point's neighbours in order.

    They are nearly parallel, and least squares shares the weight among them erratically. An edge
    is therefore weighted by the rank that each end gives the other. The points of a small cluster
    must choose strangers too, but the strangers do not choose back.
    """
    size, count = neighbours.shape
    back = np.full((size, count), 2 * count - 1)  # the rank from an end that does not choose back
    data, columns = np.empty(2 * back.size), np.empty(2 * back.size, np.int32)
    starts = np.zeros(size + 2, np.int32 if len(data) < 2**31 else np.int64)
    _weigh(np.ascontiguousarray(neighbours), back, data, columns, starts)
    used = slice(starts[size])
    return sparse.csr_array((data[used].copy(), columns[used].copy(), starts[:-1]), (size, size))


def unweighted(links: sparse.csr_array) -> sparse.csr_array:
    """With equal weights the later neighbours count too, which suits diffuse clusters."""
    return sparse.csr_array((np.ones(links.nnz), links.indices.copy(), links.indptr), links.shape)


def _pursue(points: Matrix, p: int, depth: int, threads: int, advance: Advance) -> sparse.csr_array:
    rule = Rule.build(p, "residual", points.shape[1], max_iter=depth)
    return pursue(points, rule, n_jobs=threads, advance=advance).to_csr(points.shape[0])


@in_place
def _weigh(
    neighbours: np.ndarray,
    back: np.ndarray,
    data: np.ndarray,
    columns: np.ndarray,
    starts: np.ndarray,
) -> None:
    """Fill the CSR arrays. Writing row i moves `starts[i + 1]` from that row's start to its end."""
    size, count = neighbours.shape
    for i in range(size):
        for rank in range(count):
            j = neighbours[i, rank]
            if j >= 0:
                for t in range(count):
                    if neighbours[j, t] == i:
                        back[i, rank] = t
                starts[i + 2] += 1
                starts[j + 2] += back[i, rank] >= count
    for i in range(size):
        starts[i + 2] += starts[i + 1]
    for i in range(size):
        for rank in range(count):
            j = neighbours[i, rank]
            if j >= 0:
                weight = 1 / ((rank + 2) * (back[i, rank] + 2))
                data[starts[i + 1]], columns[starts[i + 1]] = weight, j
                starts[i + 1] += 1
                if back[i, rank] >= count:
                    data[starts[j + 1]], columns[starts[j + 1]] = weight, i
                    starts[j + 1] += 1
