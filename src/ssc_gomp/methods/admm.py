"""The iteration of SSC: the splitting A = C, in which A fits the points and C is sparse.

With outliers the dictionary is [X; I/g], and A and C get a further column for each feature. The
step for A is a ridge regression around C − U, where U holds the multipliers of A = C. Woodbury's
identity turns it into products with N × n matrices, so no N × N system is solved where N is above
n. A itself is never formed: we follow what it fits, which is cheap because C is sparse.
"""

import threading
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._utils.jit import in_place, inlined
from .._utils.rows import squares
from .._utils.threads import parallel_map, spans

_ROWS = 128  # updated together; they do not depend on one another
_SPARSE = 0.2  # the share of nonzeros up to which a sum of rows is quicker than BLAS's product


class System(NamedTuple):
    atoms: np.ndarray  # X; the affine constraint is one more feature, which is 1 for every point
    n: int  # the features before that one
    spike: float  # 1/g, or 0 without outliers
    weight: float  # of a feature's misfit in the regression
    gain: np.ndarray  # from what a fit misses to the change of its coefficients
    echo: np.ndarray | None  # and on to the change of the fit, if that is the shorter way
    threshold: float

    @classmethod
    def of(cls, X: np.ndarray, alpha: float, affine: bool, outliers: bool) -> "System":
        """The penalty of A = C is `alpha`, as in the authors' code."""
        (size, n), gram = X.shape, np.abs(X @ X.T)
        np.fill_diagonal(gram, 0)
        spike = np.abs(X).sum(axis=1).max() / alpha if outliers else 0.0
        closest = np.maximum(gram.max(axis=1), spike * np.abs(X).max(axis=1))
        closest = closest[closest > 1e-12 * squares(X)]  # a lone point would make λ infinite
        weight = 1 / ((closest.min() if len(closest) else 1) + spike**2)
        atoms = np.column_stack([X, np.ones((size, int(affine)))])
        weights = np.append(np.full(n, weight), np.ones(int(affine)))
        if size <= n:
            gain = np.linalg.solve((atoms * weights) @ atoms.T + np.eye(size), atoms * weights).T
        else:
            gain = np.linalg.solve(atoms.T @ atoms + np.diag(1 / weights), atoms.T)
        echo = gain @ atoms if n < size else None
        return cls(atoms, n, float(spike), weight, np.ascontiguousarray(gain), echo, 1 / alpha)


def iterate(
    system: System,
    as_authors: bool,
    max_steps: int,
    tol: float,
    threads: int,
    advance: Callable[[int], object] | None,
) -> tuple[np.ndarray, int, float]:
    """C at the first step at which all rows are within `tol`, that step, and the gap that is left.

    Each block runs alone, and so within the processor's cache, until it is within `tol`. The others
    then catch up with the slowest. `advance` is told of each step of each row.
    """
    size, cancel, steps = len(system.atoms), threading.Event(), 1
    blocks = [_Block(system, rows, as_authors) for rows in spans(size, _ROWS)]

    def run(block: _Block) -> None:
        while block.steps < (steps if block.gap <= tol else max_steps) and not cancel.is_set():
            block.step()
            if advance:
                advance(len(block.C))

    while any(block.steps < steps for block in blocks):
        parallel_map(run, blocks, threads, cancel)
        steps = max(block.steps for block in blocks)
    coef = np.vstack([block.C[:, :size] for block in blocks])
    return coef, steps, max(block.gap for block in blocks)


class _Fits(NamedTuple):
    """For each row of a block, in the features."""

    points: np.ndarray
    targets: np.ndarray  # the points, moved by the multipliers of the features to be met exactly
    of_U: np.ndarray  # what U fits
    of_C: np.ndarray
    misses: np.ndarray  # the targets less what C − U fits
    moved: np.ndarray  # what the step for A adds to that fit


class _Block:
    def __init__(self, system: System, rows: slice, as_authors: bool) -> None:
        self.system, self.first, self.as_authors = system, rows.start, as_authors
        points, size = system.atoms[rows], len(system.atoms)
        self.C, self.U = np.zeros((2, len(points), size + system.n * bool(system.spike)))
        self.change = np.empty((len(points), size))
        self.fits = _Fits(points, points.copy(), 0 * points, 0 * points, points.copy(), 0 * points)
        self.steps, self.gap = 0, np.inf

    def step(self) -> None:
        atoms, n, spike, weight, gain, echo, threshold = self.system
        C, fits, size = self.C, self.fits, len(atoms)
        np.dot(fits.misses, gain, self.change)
        np.dot(*((self.change, atoms) if echo is None else (fits.misses, echo)), fits.moved)
        gap, used = _shrink(
            C, self.U, self.change, fits, self.first, spike, weight, threshold, self.as_authors
        )
        if used < _SPARSE * self.change.size:
            _add_up(C, atoms, fits.of_C)
        else:
            np.matmul(C[:, :size], atoms, fits.of_C)
        self.gap, self.steps = max(gap, _follow(fits, C, size, n, spike)), self.steps + 1


@inlined
def _soft(
    C: np.ndarray, U: np.ndarray, change: np.ndarray, threshold: float, watches_C: bool
) -> tuple[float, int]:
    """A + U is C + `change`. Split it into C and U; give the largest move, and C's nonzeros."""
    largest, used = np.int64(0), 0
    for j in range(len(change)):
        total = C[j] + change[j]
        kept = total if total < threshold else threshold
        kept = kept if kept > -threshold else -threshold
        # Sizes are in the order of their bits, and the maximum of integers vectorises.
        largest = max(largest, np.float64(abs(kept - U[j])).view(np.int64))
        largest = max(largest, np.float64(abs(change[j] - kept) * watches_C).view(np.int64))
        C[j], U[j] = total - kept, kept
        used += total != kept
    return float(np.int64(largest).view(np.float64)), used


@in_place
def _shrink(
    C: np.ndarray,
    U: np.ndarray,
    change: np.ndarray,
    fits: _Fits,
    first: int,
    spike: float,
    weight: float,
    threshold: float,
    as_authors: bool,
) -> tuple[float, int]:
    """The steps for C and U. `fits.misses` is left with what A fits."""
    size, gap, used = change.shape[1], 0.0, 0
    for b in range(len(C)):
        misses, moved, own = fits.misses[b], fits.moved[b], change[b, first + b]
        errors = fits.of_C[b, : C.shape[1] - size]  # scratch
        for c in range(len(errors)):
            errors[c] = spike * weight * (misses[c] - moved[c])
            moved[c] += spike * errors[c]
        # The authors clear A's diagonal. As a constraint it has a multiplier without a limit.
        cleared, before = own * as_authors, U[b, first + b]
        change[b, first + b] = U[b, first + b] = 0.0
        among_points, count = _soft(C[b, :size], U[b, :size], change[b], threshold, not as_authors)
        among_errors, _ = _soft(C[b, size:], U[b, size:], errors, threshold, not as_authors)
        U[b, first + b] = own - cleared
        gap = max(gap, among_points, among_errors, abs(own - cleared - before))
        used += count
        targets, points = fits.targets[b], fits.points[b]
        for c in range(len(misses)):
            misses[c] = targets[c] - misses[c] + moved[c] - cleared * points[c]
    return gap, used


@in_place
def _add_up(C: np.ndarray, atoms: np.ndarray, totals: np.ndarray) -> None:
    for b in range(len(C)):
        total = totals[b]
        total[:] = 0.0
        for j in range(len(atoms)):
            factor, atom = C[b, j], atoms[j]
            if factor != 0:
                for c in range(len(total)):
                    total[c] += factor * atom[c]


@in_place
def _follow(fits: _Fits, C: np.ndarray, size: int, n: int, spike: float) -> float:
    """Move the multipliers, find the next misses, and say how far a constraint is off."""
    gap = 0.0
    for b in range(len(C)):
        points, targets, of_U, of_C = fits.points[b], fits.targets[b], fits.of_U[b], fits.of_C[b]
        fitted, errors, misfit, length = fits.misses[b], C[b, size:], 0.0, 0.0
        for c in range(len(errors)):
            of_C[c] += spike * errors[c]
            targets[c] += points[c] - fitted[c]
            misfit += (points[c] - fitted[c]) ** 2
            length += points[c] ** 2
        if length > 0:
            gap = max(gap, (misfit / length) ** 0.5)
        if n < len(points):
            targets[n] += 1 - fitted[n]
            gap = max(gap, abs(1 - fitted[n]))
        for c in range(len(fitted)):
            of_U[c] += fitted[c] - of_C[c]
            fitted[c] = targets[c] - of_C[c] + of_U[c]
    return gap
