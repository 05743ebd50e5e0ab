"""Pick a search, and run it over blocks of points on several threads."""

import math
import threading
from collections.abc import Callable
from typing import Literal, NamedTuple, Protocol

import numpy as np
from scipy import sparse

from .._utils.checks import Matrix, check_finite
from .._utils.devices import Device
from .._utils.rows import stack
from .._utils.threads import parallel_map, serial_blas, spans, thread_count
from .block import Block, Products, Residuals
from .gram import GramSearch, gram_matrix
from .inverted import InvertedSearch
from .noise import estimate
from .patches import dimensions
from .rule import DROP, NEEDS_CARE, NEEDS_ROOM, RESCUE, Rule
from .tiled import TiledSearch

Path = Literal["gram", "tiled", "inverted"]

_GRAM_BYTES = 2**29
_SAFE_NORMS = (2.0**-40, 2.0**40)  # the longest row must lie here, well inside float32's range


class Search(Products, Protocol):
    def run(self, rows: np.ndarray, enough: np.ndarray, rule: Rule, capacity: int) -> Block: ...


class Trace(NamedTuple):
    """The weights as CSR arrays, with each point's neighbours in the order they were chosen."""

    indptr: np.ndarray
    indices: np.ndarray
    weights: np.ndarray
    n_iter: np.ndarray
    rescued: np.ndarray
    dropped: np.ndarray  # whether one more batch was fitted, and then dropped
    noise: float = math.nan  # σ² as the noise rule estimated it; NaN if it did not apply

    def to_csr(self, n_points: int) -> sparse.csr_array:
        index = np.int32 if max(n_points, len(self.indices)) < 2**31 else np.int64
        arrays = self.weights.copy(), self.indices.astype(index), self.indptr.astype(index)
        coef = sparse.csr_array(arrays, shape=(len(self.n_iter), n_points))
        coef.sort_indices()
        return coef


def choose_path(X: Matrix, rule: Rule, n_rows: int) -> Path:
    """The search expected to be fastest, among those that fit in memory."""
    if sparse.issparse(X):
        return "inverted"
    n_points, n = X.shape
    if 8 * n_points**2 > _GRAM_BYTES or 16 * n_rows < n_points:
        return "tiled"
    # Rough nanoseconds for each pair of points. Without a limit, expect about eight neighbours.
    iterations = min(rule.max_iter, max(2, 8 // rule.p + 1) if rule.min_gain > 0 else n)
    neighbours = iterations * rule.p
    gram = 0.03 * n + 7 + neighbours * (0.7 + 0.2 * iterations)
    tiled = (
        iterations * (0.015 * n + 0.3) + neighbours * (3000 + n * (3 + 0.6 * neighbours)) / n_points
    )
    return "gram" if gram < tiled else "tiled"


def _prepare(
    X: Matrix,
    path: Path,
    n_rows: int,
    threads: int,
    cancel: threading.Event,
    device: Device | None = None,
) -> tuple[Matrix, Search]:
    """Build the search, on rescaled points if their size would overflow or underflow in it."""

    def build(X: Matrix) -> Search:
        if device is not None:
            from .device import DeviceSearch

            return DeviceSearch(X, device)
        if path == "gram":
            return GramSearch(gram_matrix(X, threads))
        if not isinstance(X, np.ndarray):
            return InvertedSearch(X)
        return TiledSearch(X, cancel, n_rows)

    search = build(X)
    if _SAFE_NORMS[0] < search.norms.max() < _SAFE_NORMS[1]:
        return X, search
    del search
    check_finite(X)
    X = X.copy()
    values = X if isinstance(X, np.ndarray) else X.data
    # A power of two changes no digit, and a common factor changes no weight.
    np.ldexp(values, -np.frexp(np.abs(values).max(initial=0))[1], out=values)
    return X, build(X)


def products(X: Matrix, threads: int, often: bool, device: Device | None = None) -> Products:
    """The search for another method. A Gram matrix pays only if that asks `often` of each point."""
    n_points, n = X.shape
    is_dear = n_points <= max(1000, 4 * n) or sparse.issparse(X)  # to work out a product afresh
    path: Path = "gram" if often and is_dear and 8 * n_points**2 <= _GRAM_BYTES else "tiled"
    with serial_blas():
        return _prepare(X, path, n_points, threads, threading.Event(), device)[1]


def closest_points(
    X: Matrix,
    count: int,
    least: float,
    threads: int = 1,
    advance: Callable[[int], object] | None = None,
    device: Device | None = None,
) -> sparse.csr_array:
    """For each row of about unit length, its `count` largest |inner products| above `least`."""
    search, size = products(X, threads, often=False, device=device), X.shape[0]

    def link(rows: slice) -> sparse.csr_array:
        live = np.flatnonzero(search.norms[rows])
        whole = Residuals.whole(live + rows.start)
        found, sizes = search.closest(whole, max(1, min(count, size - 1)), least)
        if advance:
            advance(rows.stop - rows.start)
        at = np.nonzero(sizes > least)
        places = live[at[0]], found[at]
        return sparse.csr_array((sizes[at], places), (rows.stop - rows.start, size))

    with serial_blas():
        return stack(parallel_map(link, spans(size, max(search.block_size, 256)), threads))


def _finish(
    search: Search,
    careful: Callable[[], Search],
    rows: np.ndarray,
    enough: np.ndarray,
    rule: Rule,
    capacity: int,
) -> Block:
    """Run `search`, then again for the points that need more room or a more careful solver."""
    limit = len(search.norms) - 1
    block = search.run(rows, enough, rule, min(capacity, limit))
    if block.status.max() < NEEDS_ROOM:
        return block
    for status in (NEEDS_CARE, NEEDS_ROOM):
        again = np.flatnonzero(block.status == status)
        if not len(again):
            continue
        if status == NEEDS_CARE:
            redone = _finish(careful(), careful, rows[again], enough[again], rule, capacity)
        else:
            redone = _finish(search, careful, rows[again], enough[again], rule, 4 * capacity)
        width = redone.weights.shape[1]
        padding = ((0, 0), (0, max(0, width - block.weights.shape[1])))
        block = block._replace(
            neighbours=np.pad(block.neighbours, padding), weights=np.pad(block.weights, padding)
        )
        block.neighbours[again, :width] = redone.neighbours
        block.weights[again, :width] = redone.weights
        block.kept[again], block.status[again] = redone.kept, redone.status
    return block


def pursue(
    X: Matrix,
    rule: Rule,
    rows: np.ndarray | None = None,
    n_jobs: int | None = 1,
    advance: Callable[[int], object] | None = None,
    path: Path | None = None,
    gram: np.ndarray | None = None,
    lengths: np.ndarray | None = None,
    device: Device | None = None,
) -> Trace:
    """Find the neighbours of `rows` among all of `X`, and tell `advance` of each finished block.

    Several fits of the same well-scaled points can share their `gram` matrix. If the rows were
    scaled to unit norm, the noise rule wants their former `lengths`. A `device` has its own search.
    """
    n_points = X.shape[0]
    rows = np.arange(n_points) if rows is None else rows
    threads = thread_count(n_jobs)
    if n_points == 1 or not len(rows):
        check_finite(X)
        none = np.zeros(len(rows) + 1, np.int64)
        return Trace(none, none[:0], np.zeros(0), none[1:].copy(), none[1:] > 0, none[1:] > 0)
    capacity = rule.p * min(rule.max_iter, max(2, 32 // rule.p))
    cancel, lock = threading.Event(), threading.Lock()
    fallback: list[Search] = []

    def careful() -> Search:
        with lock:
            if not fallback:
                fallback.append(_prepare(X, "tiled", 0, threads, cancel)[1])
        return fallback[0]

    def run(part: slice) -> tuple[np.ndarray, ...]:
        if noise is None:
            enough = np.full(len(rows[part]), n_points - 1)
        else:
            enough = dimensions(search, rows[part], noise, rule.noise_dim).clip(max=n_points - 1)
        block = _finish(search, careful, rows[part], enough, rule, capacity)
        valid = np.arange(block.weights.shape[1]) < block.kept[:, None]
        if advance is not None:
            with lock:
                advance(len(valid))
        return block.neighbours[valid], block.weights[valid], block.kept, block.status

    with serial_blas():
        if gram is None:
            path = path or choose_path(X, rule, len(rows))
            X, search = _prepare(X, path, len(rows), threads, cancel, device)
        else:
            search = GramSearch(gram)
        noise = estimate(search, rule.noise_dim, lengths) if rule.noise_dim else None
        rule = rule if noise is None else rule._replace(min_gain=-math.inf)
        size = search.block_size
        if len(rows) > size:  # the same number of blocks for each thread
            size = -(-len(rows) // (threads * -(-len(rows) // (threads * size))))
        parts = parallel_map(run, spans(len(rows), size), threads, cancel)
    indices, weights, count, status = (
        parts[0] if len(parts) == 1 else map(np.concatenate, zip(*parts, strict=True))
    )
    indptr = np.zeros(len(rows) + 1, np.int64)
    np.cumsum(count, out=indptr[1:])
    # Table I starts from a gain of 1/2, so above that threshold it would choose no neighbour.
    rescued = (count > 0) if rule.min_gain > 0.5 else (status == RESCUE)
    energy = math.nan if noise is None else noise.energy
    return Trace(indptr, indices, weights, -(-count // rule.p), rescued, status == DROP, energy)
