"""The outcome of the search for a block of points, and the choice of a batch."""

from typing import NamedTuple, Protocol

import numpy as np

from .._utils.jit import subroutine
from .rule import KEEP

# Two scores tie if they differ by less than this, relative to the norms of the residual and the
# candidate. Rounding then cannot decide between equal candidates: the lowest index wins.
TIE = 1e-13
_CHUNK = 64

Least = np.ndarray | float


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


class Residuals(NamedTuple):
    """Row b is a point less a combination of others. Its first `sizes[b]` entries are valid."""

    members: np.ndarray  # the point, then the others, then the point again to fill the row
    weights: np.ndarray  # of the others; the first column is unused
    sizes: np.ndarray

    @classmethod
    def whole(cls, rows: np.ndarray) -> "Residuals":
        """The points themselves."""
        return cls(rows[:, None].copy(), np.zeros((len(rows), 1)), np.ones(len(rows), np.int64))

    def take(self, rows: np.ndarray | slice) -> "Residuals":
        return Residuals(self.members[rows], self.weights[rows], self.sizes[rows])


class Products(Protocol):
    """What each search offers beside the pursuit."""

    norms: np.ndarray
    block_size: int  # points that are best searched together

    def closest(
        self, left: Residuals, count: int, least: Least = 0.0
    ) -> tuple[np.ndarray, np.ndarray]:
        """For each, the `count` non-members with the largest |inner product|, and those.

        They are in falling order, and -inf fills a row that has too few. Those up to `least` may
        be missing. No residual may be zero.
        """

    def grams(self, members: np.ndarray, sizes: np.ndarray) -> np.ndarray:
        """For each row, the lower triangle of the Gram matrix of its first `sizes[b]` members.

        The rest of the array, which may be wider than `members`, is undefined.
        """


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
def lanes(count: int) -> int:
    """The length of `peaks` in `thin_out`."""
    return 32 * (1 + count // 16)


@subroutine
def thin_out(scores: np.ndarray, count: int, peaks: np.ndarray) -> None:
    """Exclude most scores that cannot be among the best `count`, so that few need sorting in."""
    peaks[:] = 0.0
    for start in range(0, len(scores), len(peaks)):
        part = scores[start : start + len(peaks)]
        for j in range(len(part)):
            peaks[j] = abs(part[j]) if abs(part[j]) > peaks[j] else peaks[j]
    floor = 0.0
    for peak in peaks:
        reached = 0
        for j in range(len(peaks)):
            reached += peaks[j] >= peak
        floor = max(floor, peak if reached >= count else 0.0)
    floor *= 1 - 1e-9  # near-ties stay
    for j in range(len(scores)):
        scores[j] = scores[j] if abs(scores[j]) >= floor else np.nan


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


@subroutine
def four(X: np.ndarray, members: np.ndarray, first: int) -> tuple:
    """Four of the members' rows. At the end the last one is repeated."""
    last = len(members) - 1
    return (
        X[members[first]],
        X[members[min(first + 1, last)]],
        X[members[min(first + 2, last)]],
        X[members[min(first + 3, last)]],
    )


@subroutine
def plus(sums: tuple, x: float, rows: tuple, c: int) -> tuple:
    x = np.float64(x)
    return (
        sums[0] + x * rows[0][c],
        sums[1] + x * rows[1][c],
        sums[2] + x * rows[2][c],
        sums[3] + x * rows[3][c],
    )
