"""Find each residual's best candidates through a cheap, approximate product.

The product only screens. A candidate that could be among the best, given a worst-case bound on
the product's error, goes on a shortlist. Those that still could at the end are scored again in
float64, and that score decides. The choice therefore depends on neither the screen, nor BLAS, nor
how the points are split into blocks.
"""

import math
from typing import NamedTuple

import numpy as np

from .._utils.jit import in_place, inlined, kernel, subroutine
from .block import TIE, four, offer, plus
from .simd import PANEL, ROWS, tile

TILE = 384  # points; with a block's residuals, a product that stays in the second-level cache
_CHUNK = 32
_SCALE = 32767  # the length of a unit vector in 16-bit integers


class Contest(NamedTuple):
    """One iteration's choice, with a row for each point that is still searching."""

    residuals: np.ndarray
    inverse: np.ndarray  # of the residuals' norms
    excluded: np.ndarray  # the point itself and its neighbours so far
    best: np.ndarray
    chosen: np.ndarray


class Shortlist(NamedTuple):
    """For each residual, scaled to length 1, the candidates that await their exact scores."""

    lows: np.ndarray  # a heap of the largest lower bounds on a score; the first is the one to beat
    points: np.ndarray  # by rising index
    highs: np.ndarray  # upper bounds on their scores
    sizes: np.ndarray

    @classmethod
    def empty(cls, residuals: int, wanted: int) -> "Shortlist":
        shape = residuals, 4 * wanted + 12
        lows, sizes = np.zeros((residuals, wanted)), np.zeros(residuals, np.int64)
        return cls(lows, np.empty(shape, np.int64), np.empty(shape), sizes)


@inlined
def _note(
    X: np.ndarray,
    norms: np.ndarray,
    contest: Contest,
    short: Shortlist,
    a: int,
    j: int,
    score: float,
    error: float,
) -> None:
    """Put point j on the shortlist of residual a."""
    lows, excluded, is_excluded = short.lows[a], contest.excluded[a], False
    for t in range(len(excluded)):
        is_excluded |= excluded[t] == j
    if not is_excluded:
        if short.sizes[a] == short.points.shape[1]:
            _thin_out(short, a)
            if 2 * short.sizes[a] > short.points.shape[1]:
                _rescore(X, norms, contest, short, a)
        short.points[a, short.sizes[a]], short.highs[a, short.sizes[a]] = j, score + error
        short.sizes[a] += 1
        if score - error > lows[0]:
            _replace_least(lows, score - error)


@inlined
def _bar(contest: Contest, short: Shortlist, a: int) -> float:
    """No candidate with a lower score can be chosen."""
    return max(short.lows[a, 0], contest.best[a, -1] * contest.inverse[a])


@subroutine
def _replace_least(heap: np.ndarray, value: float) -> None:
    at, last = 0, len(heap) - 1
    while 2 * at < last:
        child = 2 * at + 1 + (heap[min(2 * at + 2, last)] < heap[2 * at + 1])
        if heap[child] >= value:
            break
        heap[at], at = heap[child], child
    heap[at] = value


@subroutine
def _thin_out(short: Shortlist, a: int) -> None:
    points, highs, bar, kept = short.points[a], short.highs[a], short.lows[a, 0], 0
    for t in range(short.sizes[a]):
        points[kept], highs[kept] = points[t], highs[t]
        kept += highs[t] >= bar
    short.sizes[a] = kept


@subroutine
def _rescore(X: np.ndarray, norms: np.ndarray, contest: Contest, short: Shortlist, a: int) -> None:
    points, residual = short.points[a, : short.sizes[a]], contest.residuals[a]
    for first in range(0, len(points), 4):
        rows, sums = four(X, points, first), (0.0, 0.0, 0.0, 0.0)
        for c in range(len(residual)):
            sums = plus(sums, residual[c], rows, c)
        for t, j in enumerate(points[first : first + 4]):
            slack = TIE * norms[j] / contest.inverse[a]
            offer(contest.best[a], contest.chosen[a], abs(sums[t]), j, slack)
    short.sizes[a] = 0


@in_place
def decide(X: np.ndarray, norms: np.ndarray, contest: Contest, short: Shortlist) -> None:
    """End the contest, after all the points were screened."""
    for a in range(len(short.sizes)):
        _thin_out(short, a)
        _rescore(X, norms, contest, short, a)


@subroutine
def _reaches(scores: np.ndarray, floor: np.float32) -> bool:
    hit = False
    for j in range(len(scores)):
        hit |= abs(scores[j]) >= floor
    return hit


@kernel
def screen_float32(
    X: np.ndarray,
    norms: np.ndarray,
    coarse: np.ndarray,
    start: int,
    stop: int,
    contest: Contest,
    short: Shortlist,
) -> int:
    """Offer points `start` to `stop` through BLAS, and return `stop`. `coarse` is X in float32."""
    (count, n), inverse = contest.residuals.shape, contest.inverse
    units, buffer = np.empty((count, n), np.float32), np.empty(count * TILE, np.float32)
    for a in range(count):
        for c in range(n):
            units[a, c] = contest.residuals[a, c] * inverse[a]
    for first in range(start, stop, TILE):
        width = min(TILE, stop - first)
        product = buffer[: count * width].reshape(count, width)
        np.dot(units, coarse[first : first + width].T, product)
        longest = 0.0
        for j in range(first, first + width):
            longest = max(longest, norms[j])
        # n roundings in the sum, one for each operand and a few for the floor; then underflow.
        margin = math.expm1((n + 8) * 2.0**-24) * longest + n * 1e-37
        for a in range(count):
            floor = np.float32(_bar(contest, short, a) - margin)
            if not _reaches(product[a], floor):
                continue
            for low in range(0, width, _CHUNK):
                chunk = product[a, low : low + _CHUNK]
                if _reaches(chunk, floor):
                    for t in range(len(chunk)):
                        if abs(chunk[t]) >= floor:
                            j, score = first + low + t, np.float64(abs(chunk[t]))
                            _note(X, norms, contest, short, a, j, score, margin)
                            floor = np.float32(_bar(contest, short, a) - margin)
    return stop


def pack(X: np.ndarray, longest: float) -> np.ndarray:
    """The points as 16-bit integers, in the layout that `tile` reads."""
    shape = (-(-len(X) // PANEL), -(-X.shape[1] // 2), PANEL, 2)
    size = math.prod(shape)
    buffer = np.zeros(size + 32, np.int16)
    skip = -buffer.ctypes.data % 64 // 2  # a vector load must not straddle two cache lines
    panels = buffer[skip : skip + size].reshape(shape)
    _quantise(X, _SCALE / longest, panels)
    return panels


@kernel
def _quantise(X: np.ndarray, scale: float, panels: np.ndarray) -> None:
    for j in range(len(X)):
        for c in range(X.shape[1]):
            panels[j // PANEL, c // 2, j % PANEL, c % 2] = np.rint(X[j, c] * scale)


@kernel
def screen_int16(
    X: np.ndarray,
    norms: np.ndarray,
    panels: np.ndarray,
    longest: float,
    start: int,
    stop: int,
    contest: Contest,
    short: Shortlist,
) -> int:
    """Offer points from `start`, a multiple of PANEL, and return the first one not offered.

    That is `stop`, unless the scores are too small for 16 bits to tell apart, so that most of
    the time would go into scoring again.
    """
    (count, n), inverse = contest.residuals.shape, contest.inverse
    padded = -(-count // ROWS) * ROWS
    units = np.zeros((padded, 2 * panels.shape[1]), np.int16)
    floors, products = np.full(padded, 2**31 - 1, np.int32), np.empty((ROWS, PANEL), np.int32)
    # Rounding moves each operand by at most sqrt(n)/2. No sum can overflow: it is below 2^31.
    scale, margin = _SCALE**2 / longest, _SCALE * math.sqrt(n) + n / 4 + 2
    for a in range(count):
        for c in range(n):
            units[a, c] = np.rint(contest.residuals[a, c] * (inverse[a] * _SCALE))
        floors[a] = max(_bar(contest, short, a) * scale - margin, 0.0)
    allowance = 16.0 * count * contest.best.shape[1]
    for first in range(start, stop, PANEL):
        if allowance < 0:
            return first
        allowance += count * PANEL / 64
        for row in range(0, padded, ROWS):
            hits = tile(units, row, panels, first // PANEL, floors, products)
            a = row
            while hits:
                if hits & 1:
                    for t in range(min(PANEL, stop - first)):
                        if products[a - row, t] >= floors[a]:
                            allowance -= 1
                            score = products[a - row, t] / scale
                            _note(X, norms, contest, short, a, first + t, score, margin / scale)
                            floors[a] = max(_bar(contest, short, a) * scale - margin, 0.0)
                hits, a = hits >> 1, a + 1
    return stop
