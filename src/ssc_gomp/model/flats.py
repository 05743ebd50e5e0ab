"""Each cluster's subspace in the original features, with its dimension estimated."""

from dataclasses import dataclass

import numpy as np

from .._checks import Matrix
from .lens import take_columns

_MEMBERS, _ENTRIES = 2000, 2**23  # of a cluster, at most
_ROUNDING = {4: 1e-6, 8: 1e-13}  # by the bytes of a number, as a share of the points' size
_STEP = 1.3  # the ratio of one singular value to the next that sets signal off from noise
_FAINT = 0.05  # of the largest value; a cliff below this only ends nearly constant features
_CLEAR = 3  # times the median value, where the values have no step
_FEW = 20  # members, too few to tell strays
_STRAY = 2  # times the median distance from the subspace


@dataclass(frozen=True, eq=False)
class Flat:
    """The points `offset + basis @ coordinates`.

    Attributes
    ----------
    basis : ndarray of shape (n_features, dimension)
        Orthonormal columns, by falling variance.
    offset : ndarray of shape (n_features,)
        Zero if the subspace passes through the origin, and otherwise the cluster's mean.
    """

    basis: np.ndarray
    offset: np.ndarray

    @property
    def dimension(self) -> int:
        return self.basis.shape[1]


def fit_flat(X: Matrix, rows: np.ndarray, compact: bool = False) -> Flat:
    """Of `rows` of `X`, less strays. With `compact`, only the dimension is meaningful."""
    n, rounding = X.shape[1], _ROUNDING[X.dtype.itemsize]
    X, columns = _dense_sample(X, rows)
    size = np.abs(X).max() or 1.0
    X = X.astype(np.float64) / size
    flat = _fit(X[_core(X, rounding)], rounding)
    if compact:
        return flat
    basis, offset = np.zeros((n, flat.dimension)), np.zeros(n)
    basis[columns], offset[columns] = flat.basis, flat.offset * size
    return Flat(basis, offset)


def _dense_sample(X: Matrix, members: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Evenly spaced rows, on the columns that they use. Unused ones would pass for silence."""
    step = -(-len(members) // _MEMBERS)
    while True:
        rows = X[members[::step]]
        dense = isinstance(rows, np.ndarray)
        columns = np.flatnonzero(rows.any(axis=0)) if dense else np.unique(rows.indices)
        if rows.shape[0] * len(columns) <= _ENTRIES or rows.shape[0] <= 2 * _FEW:
            rows = take_columns(rows, columns)
            return rows if dense else rows.toarray(), columns
        step += 1 + step // 2


def _core(X: np.ndarray, rounding: float) -> np.ndarray:
    """A mask of the points that are not far from the subspace of most."""
    kept = np.ones(len(X), bool)
    if len(X) < _FEW:
        return kept
    # At first each point has the same pull, however far away it is.
    moved = X - np.clip(X, *np.quantile(X, [0.2, 0.8], axis=0)).mean(axis=0)
    lengths = np.linalg.norm(moved, axis=1, keepdims=True)
    pulled = moved / np.maximum(lengths / (np.median(lengths) or 1), 1)
    for _ in range(3):
        values, axes = _spectrum(pulled - pulled.mean(axis=0))
        basis = axes[:, : _dimension(values, pulled.shape, rounding)]
        apart = moved - pulled.mean(axis=0)
        distances = np.linalg.norm(apart - apart @ basis @ basis.T, axis=1)
        before, kept = kept, distances <= _STRAY * np.median(distances[kept]) + 100 * rounding
        if np.array_equal(before, kept):
            break
        pulled = moved[kept]
    return kept


def _fit(X: np.ndarray, rounding: float) -> Flat:
    mean = X.mean(axis=0)
    values, axes = _spectrum(X - mean)
    d = _dimension(values, X.shape, rounding)
    if d < X.shape[1]:
        through_origin, directions = _spectrum(X)
        noise = max(values[d], _floor(X.shape, rounding))
        if through_origin[d] > _STEP * noise:
            return Flat(axes[:, :d], mean)
        axes = directions
    return Flat(axes[:, :d], np.zeros(X.shape[1]))


def _spectrum(X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The singular values, falling, and their directions as columns."""
    if X.shape[0] < X.shape[1]:
        axes, values, _ = np.linalg.svd(X.T, full_matrices=False)
        return values, axes
    _, values, rows = np.linalg.svd(np.linalg.qr(X, mode="r"))
    return values, rows.T


def _floor(shape: tuple[int, ...], rounding: float) -> float:
    return rounding * (shape[0] ** 0.5 + shape[1] ** 0.5)


def _dimension(values: np.ndarray, shape: tuple[int, ...], rounding: float) -> int:
    """From the singular values of centred points.

    White noise is cut off at the threshold of Gavish and Donoho (2014), which takes the median
    value for noise. If it is not, the signal ends in a cliff further on. Where the values only
    fade away, any dimension is a convention, and ours counts those well above the median.
    """
    shape = shape[0] - 1, shape[1]
    values = np.maximum(values[: min(shape)], _floor(shape, rounding))
    if not len(values):
        return 0
    ratio = min(shape) / max(shape)
    threshold = (0.56 * ratio**3 - 0.95 * ratio**2 + 1.82 * ratio + 1.43) * np.median(values)
    d = int((values > threshold).sum())
    steps = values[:-1] / values[1:]
    # The values of noise fall more steeply in a squarer matrix, and its last few by any amount.
    steep = (steps > 1 + 4 * ratio**0.5) & (values[:-1] > _FAINT * values[0])
    # And a cliff before the last two of few points says only that some points are alike.
    cliffs = np.flatnonzero(steep[: max(shape[0] - 3, 0)][: max(max(shape) - 4, 0)]) + 1
    if len(cliffs) and cliffs[-1] > d:
        return int(cliffs[-1])
    if not d or steps[d - 1] > _STEP:
        return d
    return min(d, int((values > _CLEAR * np.median(values)).sum()) or d)
