"""A view of the fitted points that can be turned on new ones."""

import sys
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse

from .._checks import Matrix
from .._threads import parallel_map, spans
from ..distinct import unit_rows
from ..subspace.coordinates import RANK, Frame, reduce

Describe = Callable[[Matrix], Matrix]

_FITTED_ON = 5000  # rows, at most
_COLUMNS = 50_000  # of sparse data: the strongest, since a basis for them is dense
_AXES = 128  # for the subspace models
_ENTRIES = 2**20  # at a time


def batches(X: Matrix) -> list[slice]:
    """Parts of the rows that are small enough to be made dense, whatever the thread count."""
    width = X.shape[1] if isinstance(X, np.ndarray) else min(X.shape[1], 2**11)
    return spans(X.shape[0], int(np.clip(_ENTRIES // width, 16, 8192)))


def thinned(X: Matrix) -> Matrix:
    """Evenly spaced rows, enough to find the axes of them all."""
    return X[:: -(-X.shape[0] // _FITTED_ON)]


class Reduction:
    """The map from any rows to few coordinates of their unit features, fitted on those of `X`."""

    def __init__(
        self, X: Matrix, threads: int, describe: Describe | None = None, rank: int = RANK
    ) -> None:
        self._describe, self._columns, self._basis = describe, None, None
        unit, norms = self._unit_rows(X)
        self._longest = min(norms.max(), sys.float_info.max) or 1.0
        if not isinstance(unit, np.ndarray) and unit.shape[1] > rank:
            used, place = np.unique(unit.indices, return_inverse=True)
            strongest = np.argsort(-np.bincount(place, np.square(unit.data)), kind="stable")
            self._columns = used[np.sort(strongest[:_COLUMNS])]
            unit = take_columns(unit, self._columns)
        if unit.shape[1] > rank:
            axes = unit.T @ reduce(unit, np.random.default_rng(0), threads, rank)
            self._basis = linalg.qr(axes, mode="economic", overwrite_a=True, check_finite=False)[0]

    def __call__(self, X: Matrix, threads: int = 1) -> tuple[np.ndarray, np.ndarray]:
        """The coordinates, and the rows' lengths over the longest fitted one."""
        parts = parallel_map(lambda part: self.apply(X[part]), batches(X), threads)
        return np.vstack([part[0] for part in parts]), np.concatenate([part[1] for part in parts])

    def apply(self, X: Matrix) -> tuple[np.ndarray, np.ndarray]:
        """The same for one batch."""
        unit, norms = self._unit_rows(X)
        if self._columns is not None:
            unit = take_columns(unit, self._columns)
        reduced = unit if self._basis is None else unit @ self._basis
        with np.errstate(over="ignore"):
            lengths = np.minimum(np.minimum(norms, sys.float_info.max) / self._longest, 1e100)
        return reduced if isinstance(reduced, np.ndarray) else reduced.toarray(), lengths

    def _unit_rows(self, X: Matrix) -> tuple[Matrix, np.ndarray]:
        features = X if self._describe is None else self._describe(X)
        return unit_rows(features.astype(np.float64, copy=False))


def take_columns(X: Matrix, columns: np.ndarray) -> Matrix:
    """`X[:, columns]` for rising `columns`, in a time that does not grow with the others."""
    if isinstance(X, np.ndarray):
        return X[:, columns]
    place = np.searchsorted(columns, X.indices)
    kept = np.append(columns, -1)[place] == X.indices
    starts = np.append(0, np.cumsum(kept))[X.indptr]
    return sparse.csr_array((X.data[kept], place[kept], starts), (X.shape[0], len(columns)))


class Sight(NamedTuple):
    """Points as the classifier sees them."""

    flat: np.ndarray  # unit rows on the leading axes, for the subspace models
    lost: np.ndarray  # the share of each point's energy that those axes miss
    near: Matrix  # for the search for neighbours


class Lens:
    """The view that a `reduction` and a geometry make of the rows `X`, and of any others.

    `adapt` turns the principal frame into the one in which neighbours are sought, with the first
    `whitened` axes levelled. With `whole` they are sought among the unit rows instead.
    """

    def __init__(
        self,
        X: Matrix,
        reduction: Reduction,
        threads: int,
        *,
        centred: bool = False,
        whitened: int = 0,
        adapt: Callable[[Frame, np.ndarray], Frame] | None = None,
        whole: bool = False,
    ) -> None:
        self._reduction, self._used = reduction, None
        reduced, lengths = reduction(thinned(X), threads)
        frame = Frame.of(reduced * lengths[:, None] if centred else reduced, centred)
        self._flat = frame.leading(_AXES)
        self._near = frame if adapt is None else adapt(frame, reduced)
        self._flat_view = self._flat.viewer(0)
        self._near_view = self._near.viewer(min(whitened, max(len(self._near.energy) - 1, 0)))
        self._whole = whole
        if whole and not isinstance(X, np.ndarray):
            self._used = np.unique(X.indices)

    def __call__(self, X: Matrix, threads: int = 1) -> Sight:
        flat, lost, near = zip(
            *parallel_map(lambda part: self.look(X[part]), batches(X), threads), strict=True
        )
        stack = np.vstack if isinstance(near[0], np.ndarray) else sparse.vstack
        return Sight(np.vstack(flat), np.concatenate(lost), stack(near))

    def look(self, X: Matrix, neighbours: bool = True) -> Sight:
        """The same for one batch. Without `neighbours`, `near` is only a stand-in."""
        points, lengths = self._reduction.apply(X)
        total = np.ones(len(points))
        if self._flat.centred:
            missed = np.maximum(1 - _squares(points) - 1e-14, 0) * lengths**2
            points = points * lengths[:, None] - self._flat.centre
            total = _squares(points) + missed + self._flat_view.radius**2
        scores = points @ self._flat.axes
        lost = np.maximum(1 - (_squares(scores) + self._flat_view.radius**2) / total, 0)
        flat = near = self._flat_view(scores)
        if neighbours:
            near = self._unit(X) if self._whole else self._near_view(points @ self._near.axes)
        return Sight(flat, lost, near)

    def _unit(self, X: Matrix) -> Matrix:
        unit = unit_rows(X.astype(np.float64, copy=False))[0]
        if self._used is None:
            return unit if isinstance(unit, np.ndarray) else unit.toarray()
        return sparse.csr_array(take_columns(unit, self._used))


def _squares(points: np.ndarray) -> np.ndarray:
    return np.einsum("ij,ij->i", points, points)


def plain_lens(X: Matrix, threads: int) -> Lens:
    """The rows by their directions."""
    reduction = Reduction(thinned(X), threads)
    kept = _squares(reduction(thinned(X), threads)[0])
    return Lens(X, reduction, threads, whole=bool(np.quantile(kept, 0.05) < 0.5))
