"""Each cluster's subspace in the original features, with its dimension estimated."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from .._checks import Matrix
from .lens import take_columns

_MEMBERS, _ENTRIES = 400, 2**19  # of a cluster: as many as the larger allows
_ROUNDING = {4: 1e-6, 8: 1e-13}  # by the bytes of a number, as a share of the points' size
_STEP = 1.3  # the ratio of one singular value to the next that sets signal off from noise
_FAINT = 0.05  # of the largest value; a cliff below this only ends nearly constant features
_FALL, _MOST = 2, 0.94  # a step in noise that is not white, and the variance before it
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


def fit_flat(X: Matrix, rows: np.ndarray) -> Flat:
    """Of `rows` of `X`, less strays."""
    points, columns = _dense_sample(X, rows)
    flat = _fit_dense(points)
    basis, offset = np.zeros((X.shape[1], flat.dimension)), np.zeros(X.shape[1])
    basis[columns], offset[columns] = flat.basis, flat.offset
    return Flat(basis, offset)


def dimension(X: Matrix, rows: np.ndarray) -> int:
    """That of `fit_flat`, without a basis as long as all the features of sparse data."""
    return _fit_dense(_dense_sample(X, rows)[0]).dimension


def _dense_sample(X: Matrix, members: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Evenly spaced rows, on the columns that they use. Unused ones would pass for silence."""
    rows = X[members[:: -(-len(members) // max(_MEMBERS, _ENTRIES // X.shape[1]))]]
    if isinstance(rows, np.ndarray):
        columns = np.flatnonzero(rows.any(axis=0))
        return rows[:, columns], columns
    columns = np.unique(rows.indices)
    return sparse.csr_array(take_columns(rows, columns)).toarray(), columns


def _fit_dense(X: np.ndarray) -> Flat:
    n, rounding, size = X.shape[1], _ROUNDING[X.itemsize], float(np.abs(X).max())
    X, span = X.astype(np.float64) / size, None
    if len(X) < n:
        span, factor = np.linalg.qr(X.T)
        X = factor.T
    X = X[_core(X, n, rounding)]
    values, axes = _spectrum(X - (offset := X.mean(axis=0)))
    d = _dimension(values, (len(X), n), rounding)
    if d == n:
        offset = np.zeros(n)
    else:
        through_origin, directions = _spectrum(X)
        if through_origin[d] <= _STEP * max(values[d], _floor((len(X), n), rounding)):
            axes, offset = directions, np.zeros(len(offset))
    if span is None:
        return Flat(axes[:, :d], size * offset)
    return Flat(span @ axes[:, :d], size * (span @ offset))


def _core(X: np.ndarray, n: int, rounding: float) -> np.ndarray:
    """A mask of the points that are not far from the subspace of most. They came from Rⁿ."""
    kept = np.ones(len(X), bool)
    if len(X) < _FEW:
        return kept
    # At first each point has the same pull, however far away it is.
    moved = X - np.clip(X, *np.quantile(X, [0.2, 0.8], axis=0)).mean(axis=0)
    lengths = np.linalg.norm(moved, axis=1, keepdims=True)
    pulled = moved / np.maximum(lengths / (np.median(lengths) or 1), 1)
    for _ in range(3):
        values, axes = _spectrum(pulled - pulled.mean(axis=0))
        d = _dimension(values, (len(pulled), n), rounding)
        if kept.all():  # an axis too few would drop the points along it, and so confirm itself
            d += int(d < len(values) and values[d] > _STRAY * np.median(values))
        apart = moved - pulled.mean(axis=0)
        along = apart @ axes[:, :d]
        distances = np.linalg.norm(apart - along @ axes[:, :d].T, axis=1)
        before, kept = kept, distances <= _STRAY * np.median(distances[kept]) + 100 * rounding
        if 3 * d < len(pulled):  # a lone stray is fitted well by an axis of its own
            kept &= np.square(along / (values[:d] + rounding)).sum(axis=1) < 0.9
        if np.array_equal(before, kept):
            break
        pulled = moved[kept]
    return kept


def _spectrum(X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The singular values, falling, and their directions as columns."""
    square = np.linalg.qr(X, mode="r") if len(X) > X.shape[1] else X
    _, values, rows = np.linalg.svd(square, full_matrices=False)
    return values, rows.T


def _floor(shape: tuple[int, ...], rounding: float) -> float:
    return rounding * (shape[0] ** 0.5 + shape[1] ** 0.5)


def _dimension(values: np.ndarray, shape: tuple[int, ...], rounding: float) -> int:
    """From the singular values of centred points.

    White noise is cut off at the threshold of Gavish and Donoho (2014), which takes the median
    value for noise. If it is not, the signal ends in a cliff further on. Noise that is not
    white passes the threshold in part, and the signal ends in an earlier fall. Where the values
    only fade away, any dimension is a convention, and ours counts those well above the median.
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
    variance = np.cumsum(np.square(values))
    if len(falls := np.flatnonzero((steps[:d] > _FALL) & (variance[:d] > _MOST * variance[-1]))):
        return int(falls[0]) + 1
    return min(d, int((values > _CLEAR * np.median(values)).sum()) or d)
