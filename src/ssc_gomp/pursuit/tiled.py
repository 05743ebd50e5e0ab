"""The search in memory linear in the number of points.

An iteration multiplies the residuals of a block of points by all the points, a tile at a time
and in float32. The product only screens: a candidate that could be among the best p, given a
worst-case bound on the rounding, is scored again in float64, and that score decides. The result
therefore depends neither on BLAS nor on how the points are split into blocks.
"""

import math
import threading
from concurrent.futures import CancelledError

import numpy as np

from .._jit import kernel
from .block import TIE, Block, dot, offer
from .least_squares import Fits, add_neighbour, conclude
from .rule import GO_ON, Rule

_TILE = 384  # points; with a block's residuals, a product that stays in the second-level cache
_CHUNK = 32
_BLOCK_BYTES = 2**26
_FLOPS_A_CALL = 10**10  # between two looks at whether the user has interrupted


class TiledSearch:
    block_size = 384

    def __init__(self, X: np.ndarray, cancel: threading.Event) -> None:
        self.X = X.view()
        self.X.flags.writeable = False  # one compiled version serves read-only input too
        self.norms = np.sqrt(_squared_norms(self.X))
        with np.errstate(all="ignore"):
            self.coarse = self.X.astype(np.float32, copy=False)
        self.coarse.flags.writeable = False
        self.cancel = cancel

    def run(self, rows: np.ndarray, rule: Rule, capacity: int) -> Block:
        block = Block.empty(len(rows), capacity)
        n = self.X.shape[1]
        step = max(1, _BLOCK_BYTES // (8 * (n + capacity) * (min(n, capacity) + 2)))
        for start in range(0, len(rows), step):
            part = slice(start, start + step)
            self._fill(rows[part], rule, Block(*(array[part] for array in block)))
        return block

    def _fill(self, rows: np.ndarray, rule: Rule, out: Block) -> None:
        X, norms = self.X, self.norms
        n_points, n = X.shape
        fits = Fits.empty(len(rows), out.neighbours.shape[1], n)
        fits.residual[:] = X[rows]
        active = np.flatnonzero(norms[rows])
        while len(active):
            take = min(rule.p, n_points - 1 - out.count[active[0]])
            best = np.full((len(active), take), -1.0)
            stride = _TILE * max(1, _FLOPS_A_CALL // (2 * n * len(active) * _TILE))
            for start in range(0, n_points, stride):
                if self.cancel.is_set():
                    raise CancelledError
                coarse = self.coarse[start : start + stride]
                _screen(X, coarse, start, norms, rows, active, fits, best, out)
            active = active[: _advance(X, norms, rows, active, fits, rule, out)]


@kernel
def _squared_norms(X: np.ndarray) -> np.ndarray:
    squares = np.empty(len(X))
    for i in range(len(X)):
        squares[i] = dot(X[i], X[i])
    return squares


@kernel
def _reaches(scores: np.ndarray, floor: np.float32) -> bool:
    hit = False
    for j in range(len(scores)):
        hit |= abs(scores[j]) >= floor
    return hit


@kernel
def _screen(
    X: np.ndarray,
    coarse: np.ndarray,
    offset: int,
    norms: np.ndarray,
    rows: np.ndarray,
    active: np.ndarray,
    fits: Fits,
    best: np.ndarray,
    out: Block,
) -> None:
    """Offer the points of `coarse`, which start at `offset`, to each active point's next batch."""
    n, take, k = X.shape[1], best.shape[1], out.count[active[0]]
    units, inverse = np.empty((len(active), n), np.float32), np.empty(len(active))
    for a, b in enumerate(active):
        inverse[a] = 1.0 / (fits.before[b] * norms[rows[b]])
        for c in range(n):
            units[a, c] = fits.residual[b, c] * inverse[a]
    buffer = np.empty(len(active) * _TILE, np.float32)
    for start in range(0, len(coarse), _TILE):
        tile = coarse[start : start + _TILE]
        first, width = offset + start, len(tile)
        product = buffer[: len(active) * width].reshape(len(active), width)
        np.dot(units, tile.T, product)
        longest = 0.0
        for j in range(first, first + width):
            longest = max(longest, norms[j])
        # n roundings in the sum, one for each operand and a few for the floor; then underflow.
        margin = math.expm1((n + 8) * 2.0**-24) * longest + n * 1e-37
        for a, b in enumerate(active):
            floor = np.float32(best[a, -1] * inverse[a] - margin)
            if not _reaches(product[a], floor):
                continue
            for low in range(0, width, _CHUNK):
                chunk = product[a, low : low + _CHUNK]
                if not _reaches(chunk, floor):
                    continue
                for t in range(len(chunk)):
                    j = first + low + t
                    if abs(chunk[t]) < floor or j == rows[b] or _has(out.neighbours[b, :k], j):
                        continue
                    score = abs(dot(X[j], fits.residual[b]))
                    slack = TIE * norms[j] / inverse[a]
                    offer(best[a], out.neighbours[b, k : k + take], score, j, slack)
                    floor = np.float32(best[a, -1] * inverse[a] - margin)


@kernel
def _has(indices: np.ndarray, index: int) -> bool:
    found = False
    for t in range(len(indices)):
        found |= indices[t] == index
    return found


@kernel
def _advance(
    X: np.ndarray,
    norms: np.ndarray,
    rows: np.ndarray,
    active: np.ndarray,
    fits: Fits,
    rule: Rule,
    out: Block,
) -> int:
    """Fit each point with its new batch. Move those that go on to the front, and count them."""
    n_points, n = X.shape
    going = 0
    for b in active:
        for k in range(out.count[b], min(out.count[b] + rule.p, n_points - 1)):
            free, neighbour = fits.basis[b, fits.rank[b]], X[out.neighbours[b, k]]
            for c in range(n):
                free[c] = neighbour[c]
            add_neighbour(fits, b, k, n)
        if conclude(fits, b, n, norms[rows[b]], rule, n_points, out, b) == GO_ON:
            active[going] = b
            going += 1
    return going
