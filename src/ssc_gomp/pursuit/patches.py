"""A point's dimension, from its patch: the point, then the others by falling |inner product|.

The patch grows until `SPARE` of its Gram eigenvalues lie below the noise's ceiling. The number
above is the dimension. The residual plays no part: once the chosen neighbours match a point to
within the noise, it cannot tell whether they span the subspace.
"""

import math
from typing import NamedTuple

import numpy as np

from .._utils.jit import kernel
from .block import Products, Residuals

SPARE = 5
LARGEST = 192  # points in a patch
MIN_HEADROOM = 1.3  # of the ceiling over the noise level, which is only an estimate
_FIRST = 14
_LANES = 64
_ENTRIES = 2**19  # of the Gram matrices in hand at once


class Noise(NamedTuple):
    energy: float  # σ², the mean squared length of a noise vector
    share: float  # of a point's mean squared length
    lengths: np.ndarray  # the noise is white once the points are multiplied by these


def patches(search: Products, rows: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray]:
    """Each row's `size` members, and the lower triangle of their Gram matrix."""
    members = np.column_stack([rows, search.closest(Residuals.whole(rows), size - 1)[0]])
    return members, search.grams(members, np.full(len(rows), size))[:, :size, :size].copy()


def ceiling(n: int) -> float:
    """What the eigenvalues of `SPARE` noise vectors in R^n hardly ever exceed, over their mean."""
    return max(MIN_HEADROOM, (1 + (math.sqrt(SPARE) + 1.5) / math.sqrt(n)) ** 2)


def dimensions(search: Products, rows: np.ndarray, noise: Noise, n: int) -> np.ndarray:
    """For each row, at least 1."""
    threshold, lengths = noise.energy * ceiling(n), noise.lengths
    # In heavy noise it takes more points to lift a dimension above the ceiling.
    spare = SPARE + round(6 * min(1.0, noise.share))
    found = np.ones(len(rows), np.int64)
    waiting, largest = np.flatnonzero(search.norms[rows]), min(LARGEST, len(search.norms))
    size = min(_FIRST, largest)
    while len(waiting):
        step = _ENTRIES // size**2
        for part in (waiting[at : at + step] for at in range(0, len(waiting), step)):
            members, grams = patches(search, rows[part], size)
            found[part] = _count_above(grams, lengths[members], threshold, spare)
        if size == largest:
            break
        waiting = waiting[found[waiting] > size - spare]
        size = min(2 * size, largest)
    return np.maximum(found, 1)


@kernel
def _count_above(
    grams: np.ndarray, lengths: np.ndarray, threshold: float, spare: int
) -> np.ndarray:
    """By Sylvester's law the signs of the pivots of gram - threshold·I count the eigenvalues."""
    count, size = lengths.shape
    above, below = np.zeros(count, np.int64), np.zeros(count, np.int64)
    # Patches are factored side by side, since the loops within one are too short to vectorise.
    lower, inverse = np.ones((size, size, _LANES)), np.empty((size, _LANES))
    row = np.ones((size, _LANES))
    for first in range(0, count, _LANES):
        width = min(_LANES, count - first)
        for k in range(size):
            for t in range(width):
                b = first + t
                for a in range(k + 1):
                    row[a, t] = grams[b, k, a] * lengths[b, k] * lengths[b, a]
                row[k, t] -= threshold
            for a in range(k + 1):
                for c in range(a):
                    for t in range(width):
                        row[a, t] -= lower[a, c, t] * row[c, t]
                if a < k:
                    for t in range(width):
                        lower[k, a, t] = row[a, t] * inverse[a, t]
            growing = 0
            for t in range(width):
                b, pivot = first + t, row[k, t]
                inverse[k, t] = 1 / (pivot if pivot != 0 else -1e-16 * threshold)
                if below[b] < spare:
                    above[b] += pivot > 0
                    below[b] += not pivot > 0
                growing += below[b] < spare
            if not growing:
                break
    return above
