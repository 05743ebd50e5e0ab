"""The outcome of the search for a block of points, and the choice of a batch."""

from typing import NamedTuple

import numpy as np

from .._utils.jit import subroutine
from .rule import KEEP

# Two scores tie if they differ by less than this, relative to the norms of the residual and the
# candidate. Rounding then cannot decide between equal candidates: the lowest index wins.
TIE = 1e-13
_CHUNK = 64


class Block(NamedTuple):
    """Row b describes the b-th point. Its first `kept[b]` neighbours and weights are valid."""

    neighbours: np.ndarray
    weights: np.ndarray
    kept: np.ndarray
    status: np.ndarray
    enough: np.ndarray  # neighbours after which the search ends

    @classmethod
    def empty(cls, enough: np.ndarray, capacity: int) -> "Block":
        points = len(enough)
        return cls(
            np.empty((points, capacity), np.int64),
            np.empty((points, capacity)),
            np.zeros(points, np.int64),
            np.full(points, KEEP, np.int8),
            enough,
        )


@subroutine
def offer(best: np.ndarray, chosen: np.ndarray, score: float, index: int, slack: float) -> None:
    """Enter a candidate in a falling list of the best so far. Offer them by rising index."""
    at = len(best) - 1
    if not score > best[at] + slack:
        return
    while at > 0 and score > best[at - 1] + slack:
        best[at], chosen[at] = best[at - 1], chosen[at - 1]
        at -= 1
    best[at], chosen[at] = score, index


@subroutine
def choose(
    scores: np.ndarray, norms: np.ndarray, residual: float, best: np.ndarray, chosen: np.ndarray
) -> None:
    """Fill `chosen` with the indices of the largest |scores|. NaN marks an excluded point."""
    best[:] = -np.inf
    for start in range(0, len(scores), _CHUNK):
        chunk = scores[start : start + _CHUNK]
        floor = best[-1]
        hits = 0
        for j in range(len(chunk)):
            hits += abs(chunk[j]) > floor
        if hits:
            for j in range(len(chunk)):
                if abs(chunk[j]) > floor:
                    slack = TIE * residual * norms[start + j]
                    offer(best, chosen, abs(chunk[j]), start + j, slack)
                    floor = best[-1]


@subroutine
def dot(a: np.ndarray, b: np.ndarray) -> float:
    """The inner product over the length of `a`, in float64 whatever the types."""
    total = 0.0
    for i in range(len(a)):
        total += np.float64(a[i]) * b[i]
    return total


@subroutine
def subtract(target: np.ndarray, factor: float, vector: np.ndarray) -> None:
    for i in range(len(target)):
        target[i] -= factor * vector[i]


@subroutine
def back_substitute(lower: np.ndarray, rhs: np.ndarray, size: int, out: np.ndarray) -> None:
    """Solve lowerᵀ·out = rhs in the first `size` unknowns."""
    for a in range(size - 1, -1, -1):
        total = rhs[a]
        for b in range(a + 1, size):
            total -= lower[b, a] * out[b]
        out[a] = total / lower[a, a]
