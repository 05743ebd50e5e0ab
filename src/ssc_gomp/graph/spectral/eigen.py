"""The leading eigenpairs of a normalised graph, by Chebyshev-filtered subspace iteration.

A good graph is disconnected or nearly so, and its top eigenvalue is then repeated. Lanczos can
miss copies of it; a block method cannot. This one needs only products with the graph, and is
compiled because on a hundred points SciPy's solvers take longer than the pursuit.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from scipy import sparse
from scipy.linalg import eigh
from scipy.linalg.lapack import dsygvd

from ..._utils.devices import Device, fetch, plain_settings, put
from ..._utils.jit import kernel, subroutine
from ..._utils.rows import product
from ..._utils.threads import parallel_map

Block: TypeAlias = Any  # of vectors: an array, or a tensor on a device

_LANES = 8  # the block is a whole number of vector registers wide
_PANEL = 32  # vectors filtered in one pass over the graph
_MAX_GROWTH = 1e5  # of the top eigenvector in one filter; the block must stay well conditioned
_SMALL = 300  # points; a larger graph that is nearly full is held as a dense matrix
_DIRECT = 100  # points for each vector, up to which LAPACK is the quicker on such a graph
_MAX_DEGREE = 100
_MAX_PRODUCTS = 4000  # only graphs with next to no gap get here, and then any basis is as good


def leading_eigenpairs(
    graph: sparse.csr_array,
    count: int,
    rng: np.random.Generator,
    *,
    gaps_only: bool = False,
    threads: int = 1,
    device: Device | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """The `count` largest eigenvalues of D^(-1/2)·graph·D^(-1/2), falling, and their vectors.

    D holds the degrees. With `gaps_only` the pairs are only as accurate as is needed to find the
    largest gap among them.
    """
    size, width = graph.shape[0], _LANES * math.ceil((1.15 * count + 4) / _LANES)
    is_full = device is None and size > _SMALL and graph.nnz > size**2 / 4
    if is_full or size <= 4 * width:
        dense = graph.toarray().astype(np.float64, copy=False)
        scale = (degrees := dense.sum(axis=1)) ** 0.5 / np.maximum(degrees, 1e-300)
        dense *= scale
        dense *= scale[:, None]
        if not is_full or size <= _DIRECT * width:
            return _by_lapack(dense, count)
    block = rng.random((size, width)) - 0.5
    if is_full:
        damp = partial(_filter_by, lambda block: product(dense, block, threads))
        *pairs, converged = _iterate(damp, block, count, gaps_only, size // width)
        return (pairs[0], pairs[1]) if converged else _by_lapack(dense, count)  # which is as quick
    indptr, indices = graph.indptr.astype(np.uint64), graph.indices.astype(np.uint32)
    values = _normalise(indptr, indices, graph.data.astype(np.float64))
    if device is None:
        damp = partial(
            _filter_panels, indptr, indices, values, threads if graph.nnz > 10_000 else 1
        )
        return _iterate(damp, block, count, gaps_only, _MAX_PRODUCTS)[:2]
    from .device import multiplier

    with plain_settings(device):
        normalised = sparse.csr_array((values, graph.indices, graph.indptr), graph.shape, copy=True)
        damp, there = (
            partial(_filter_by, multiplier(normalised, device)),
            partial(put, device=device),
        )
        return _iterate(damp, block, count, gaps_only, _MAX_PRODUCTS, there, fetch)[:2]


def _iterate(
    damp: Callable[[Block, float, int], tuple[Block, Block]],
    start: np.ndarray,
    count: int,
    gaps_only: bool,
    max_products: int,
    there: Callable[[np.ndarray], Block] = np.ascontiguousarray,
    here: Callable[[Block], np.ndarray] = np.asarray,
) -> tuple[np.ndarray, np.ndarray, bool]:
    """The pairs, and whether they converged. `there` and `here` move to a device and back."""
    block, cut, products = there(start), 0.5, 0
    while True:
        rate = math.acosh((3 - cut) / (1 + cut))  # growth at eigenvalue 1, for each degree
        degree = min(_MAX_DEGREE, max(2, int(math.log(_MAX_GROWTH) / rate)))
        block, image = damp(block, cut, degree)
        products += degree
        theta, rotation, failed = dsygvd(here(block.T @ image), here(block.T @ block))
        if failed:  # the filter left the vectors dependent to within rounding
            block, cut = there(np.linalg.qr(here(block))[0]), (1 + cut) / 2
            continue
        theta, rotation = theta[::-1], there(rotation[:, ::-1])
        block = block @ rotation
        error = image @ rotation[:, :count] - block[:, :count] * there(theta[:count])
        worst = math.sqrt(float((error * error).sum(0).max()))
        goal = max(0.005 * (theta[count - 1] - theta[-1]), 1e-10)
        if gaps_only:
            goal = max(goal, -0.05 * np.diff(theta[:count]).min(initial=0))
        if worst <= goal or products >= max_products:
            return theta[:count], here(block[:, :count]), worst <= goal
        cut = min(max(float(theta[-1]), -0.5), 1 - 1e-9)


def _by_lapack(graph: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    size = len(graph)
    if size > _SMALL and 8 * count < size:
        theta, vectors = eigh(graph, subset_by_index=(size - count, size - 1))
        if len(theta) == count:  # LAPACK can come up short when eigenvalues repeat
            return theta[::-1], vectors[:, ::-1]
    theta, vectors = np.linalg.eigh(graph)
    return theta[::-1][:count], vectors[:, ::-1][:, :count]


def _filter_by(
    times: Callable[[Block], Block], block: Block, cut: float, degree: int
) -> tuple[Block, Block]:
    """As `_filter`, for a function that multiplies by the graph."""
    centre, radius, before = (cut - 1) / 2, (cut + 1) / 2, 0.0
    for m in range(degree):
        before, block = block, (times(block) - centre * block) * ((2 if m else 1) / radius) - before
    return block, times(block)


def _filter_panels(
    indptr: np.ndarray,
    indices: np.ndarray,
    values: np.ndarray,
    threads: int,
    block: np.ndarray,
    cut: float,
    degree: int,
) -> tuple[np.ndarray, np.ndarray]:
    image, firsts = np.empty_like(block), range(0, block.shape[1], _PANEL)
    given = indptr, indices, values, block, image
    parallel_map(lambda first: _filter(*given, first, cut, degree), firsts, threads)
    return block, image


@kernel
def _normalise(indptr: np.ndarray, indices: np.ndarray, values: np.ndarray) -> np.ndarray:
    scale = np.empty(len(indptr) - 1)
    for i in range(len(scale)):
        degree = 0.0
        for at in range(indptr[i], indptr[i + 1]):
            degree += values[at]
        scale[i] = 1 / math.sqrt(degree) if degree > 0 else 0.0
    for i in range(len(scale)):
        for at in range(indptr[i], indptr[i + 1]):
            values[at] *= scale[i] * scale[indices[at]]
    return values


@subroutine
def _step(
    indptr: np.ndarray,
    indices: np.ndarray,
    values: np.ndarray,
    x: np.ndarray,
    y: np.ndarray,
    a: float,
    b: float,
    c: float,
) -> None:
    """y = a·graph·x + b·x + c·y on a panel. The loops over its columns vectorise."""
    for i in range(len(x)):
        out, own = y[i], x[i]
        for t in range(len(out)):
            out[t] = b * own[t] + c * out[t]
        for at in range(indptr[i], indptr[i + 1]):
            weight, other = a * values[at], x[indices[at]]
            for t in range(len(out)):
                out[t] += weight * other[t]


@kernel
def _filter(
    indptr: np.ndarray,
    indices: np.ndarray,
    values: np.ndarray,
    block: np.ndarray,
    image: np.ndarray,
    first: int,
    cut: float,
    degree: int,
) -> None:
    """Damp the eigenvalues in [-1, cut] in a panel of `block`; put graph·panel in `image`."""
    width = min(_PANEL, block.shape[1] - first)
    x, y = np.empty((len(block), width)), np.zeros((len(block), width))
    for i in range(len(block)):
        for t in range(width):
            x[i, t] = block[i, first + t]
    centre, radius = (cut - 1) / 2, (cut + 1) / 2
    for m in range(degree):
        factor = (2.0 if m else 1.0) / radius
        _step(indptr, indices, values, x, y, factor, -factor * centre, -1.0)
        x, y = y, x
    _step(indptr, indices, values, x, y, 1.0, 0.0, 0.0)
    for i in range(len(block)):
        for t in range(width):
            block[i, first + t], image[i, first + t] = x[i, t], y[i, t]
