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

from .._utils.checks import Matrix
from .._utils.jit import in_place, inlined
from .._utils.rows import dense
from .._utils.threads import parallel_map, spans

_ROWS = 128  # updated together; they do not depend on one another
_FEW = 2  # points for each feature
_SPARSE = 0.2  # the share of nonzeros up to which a sum of rows is quicker than BLAS's product


class System(NamedTuple):
    """The affine constraint is one more feature, which is 1 for every point.

    With few points and no outliers, a fit is held as its coefficients: the atoms are the unit
    vectors, and X is part of `gain`. A step then takes one product.
    """

    atoms: np.ndarray
    n: int  # the features before that one
    spike: float  # 1/g, or 0 without outliers
    weight: float  # of a feature's misfit in the regression
    gain: np.ndarray  # from what a fit misses to the change of its coefficients
    threshold: float
    echo: np.ndarray | None = None  # gain·atoms, where that is small
    has_unit_atoms: bool = False

    @classmethod
    def of(cls, X: Matrix, alpha: float, affine: bool, outliers: bool) -> "System":
        """The penalty of A = C is `alpha`, as in the authors' code."""
        (size, n), gram = X.shape, dense(X @ X.T)
        X = dense(X) if outliers or size > _FEW * n else X
        spike = float(np.abs(X).sum(axis=1).max()) / alpha if outliers else 0.0
        closest = np.abs(gram - np.diag(gram.diagonal())).max(axis=1)
        closest = np.maximum(closest, spike * np.abs(X).max(axis=1)) if outliers else closest
        closest = closest[closest > 1e-12 * gram.diagonal()]  # a lone point would make λ infinite
        weight = 1 / ((closest.min() if len(closest) else 1) + spike**2)
        ones, known = np.ones((size, int(affine))), (spike, weight)
        if size > (n if outliers else _FEW * n):
            atoms = np.hstack([X, ones])
            ridges = np.append(np.full(n, 1 / weight), ones[0])
            gain = np.linalg.solve(atoms.T @ atoms + np.diag(ridges), atoms.T)
            return cls(atoms, n, *known, gain, 1 / alpha, gain @ atoms)
        pulls = np.hstack([weight * (X if outliers else gram), ones])
        gain = np.linalg.solve(weight * gram + affine + np.eye(size), pulls).T.copy()
        atoms = np.hstack([X if outliers else np.eye(size), ones])
        return cls(atoms, n if outliers else size, *known, gain, 1 / alpha, None, not outliers)

    def fit(self, coef: np.ndarray, nonzeros: int, out: np.ndarray) -> None:
        """`coef @ atoms`, for the columns of `coef` that belong to points."""
        size = len(self.atoms)
        if self.has_unit_atoms:
            out[:, :size], out[:, size:] = coef, coef @ self.atoms[:, size:]
        elif nonzeros < _SPARSE * size * len(coef):
            _add_up(coef, self.atoms, out)
        else:
            np.matmul(coef[:, :size], self.atoms, out)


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
        system, C, U, change, fits = self.system, self.C, self.U, self.change, self.fits
        np.dot(fits.misses, system.gain, change)
        if system.echo is None:
            system.fit(change, change.size, fits.moved)
        else:
            np.dot(fits.misses, system.echo, fits.moved)
        settings = system.spike, system.weight, system.threshold, self.as_authors
        gap, nonzeros = _shrink(C, U, change, fits, self.first, *settings)
        system.fit(C, nonzeros, fits.of_C)
        self.gap = max(gap, _follow(fits, C, len(system.atoms), system.n, system.spike))
        self.steps += 1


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
