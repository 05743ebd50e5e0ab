"""Each cluster's subspace in the original features, with its dimension estimated."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from .._utils.checks import Matrix
from .._utils.rows import dense, eigenpairs, take_columns
from .dimension import STEP, Space, estimate

_MEMBERS, _ENTRIES = 400, 2**19  # of a cluster: as many as the larger allows
_ROUNDING = {4: 2e-7, 8: 1e-13}  # by the bytes of a number, as a share of its size
_NARROW = 10_000  # features, up to which a whole basis is small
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


class _SparseFlat(Flat):
    """Holds only the features that its cluster uses, and fills in the others on each access."""

    _parts: tuple[int, np.ndarray, Flat]

    def __init__(self, features: int, used: np.ndarray, flat: Flat) -> None:
        object.__setattr__(self, "_parts", (features, used, flat))

    def __repr__(self) -> str:
        return f"Flat(dimension={self.dimension}, n_features={self._parts[0]})"

    basis = property(lambda self: self._whole(self._parts[2].basis))
    offset = property(lambda self: self._whole(self._parts[2].offset))
    dimension = property(lambda self: self._parts[2].dimension)

    def _whole(self, values: np.ndarray) -> np.ndarray:
        whole = np.zeros((self._parts[0], *values.shape[1:]))
        whole[self._parts[1]] = values
        return whole


def fit_flat(X: Matrix, rows: np.ndarray) -> Flat:
    """Of `rows` of `X`, less strays."""
    points, space, size, used, factors = _coordinates(X, rows)
    flat = _fit(points, space)
    basis, offset = flat.basis, size * flat.offset
    for factor in reversed(factors):
        basis, offset = factor @ basis, factor @ offset
    flat = _SparseFlat(X.shape[1], used, Flat(basis, offset))
    return flat if 2 * len(used) < X.shape[1] > _NARROW else Flat(flat.basis, flat.offset)


def dimension(X: Matrix, rows: np.ndarray) -> int:
    """That of `fit_flat`, without its basis."""
    return _fit(*_coordinates(X, rows)[:2]).dimension


def _coordinates(
    X: Matrix, members: np.ndarray
) -> tuple[np.ndarray, Space, float, np.ndarray, list[Matrix]]:
    """Evenly spaced members, over their size, in no more dimensions than there are of them.

    The product of the last matrices takes these dimensions back to the features that are used.
    """
    rows = X[members[:: -(-len(members) // max(_MEMBERS, _ENTRIES // X.shape[1]))]]
    used = np.flatnonzero(rows.any(0)) if isinstance(rows, np.ndarray) else np.unique(rows.indices)
    rows = take_columns(rows, used).astype(np.float64)
    rows = rows / (size := float(abs(rows).max()))
    rounding, varying = _ROUNDING[X.dtype.itemsize], len(used)
    if sparse.issparse(rows) and rows.shape[0] * len(used) > 4 * _ENTRIES:
        energy, mixtures = eigenpairs(sparse.csr_array(rows @ rows.T).toarray())
        points, rounding = mixtures * np.sqrt(energy), 1e-6
        factors = [rows.T, mixtures / np.sqrt(energy)]
    else:
        points, factors = dense(rows), []
        varying = int((points != points[0]).any(axis=0).sum())
        rounding = max(rounding * float(np.median(np.abs(points).max(axis=0))), 1e-14)
        if len(points) < len(used):
            span, triangle = np.linalg.qr(points.T)
            points, factors = triangle.T, [span]
    return points, Space(max(_features(X), varying), varying, rounding), size, used, factors


def _features(X: Matrix) -> int:
    """A few columns that are constant in all the data say nothing about a cluster's rank."""
    some = dense(X[:: 1 + X.shape[0] * X.shape[1] // _ENTRIES]) if X.shape[1] < _NARROW else None
    varying = 0 if some is None else int((some != some[0]).any(axis=0).sum())
    return varying if 2 * varying > X.shape[1] else X.shape[1]


def _fit(X: np.ndarray, space: Space) -> Flat:
    X = X[_core(X, space)]
    values, axes = _spectrum(X - (mean := X.mean(axis=0)))
    d = estimate(values, len(X), space)
    if d < X.shape[1]:
        through_origin, directions = _spectrum(X)
        if through_origin[d] > STEP * max(values[d], space.floor(len(X))):
            return Flat(axes[:, :d], mean)
        axes = directions
    return Flat(axes[:, :d], np.zeros(X.shape[1]))


def _core(X: np.ndarray, space: Space) -> np.ndarray:
    """A mask of the points that are not far from the subspace of most."""
    kept = np.ones(len(X), bool)
    rounding = space.floor(1)
    if len(X) < _FEW:
        return kept
    # At first each point has the same pull, however far away it is.
    moved = X - np.clip(X, *np.quantile(X, [0.2, 0.8], axis=0)).mean(axis=0)
    lengths = np.linalg.norm(moved, axis=1, keepdims=True)
    pulled = moved / np.maximum(lengths / (np.median(lengths) or 1), 1)
    for _ in range(3):
        values, axes = _spectrum(pulled - pulled.mean(axis=0))
        d = estimate(values, len(pulled), space)
        if kept.all():  # an axis too few would drop the points along it, and so confirm itself
            d += int(d < len(values) and values[d] > _STRAY * np.median(values))
        apart = moved - pulled.mean(axis=0)
        along = apart @ axes[:, :d]
        distances = np.linalg.norm(apart - along @ axes[:, :d].T, axis=1)
        before, kept = kept, distances <= _STRAY * np.median(distances[kept]) + 10 * rounding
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
