"""A few hundred coordinates for each point, and their partly whitened forms."""

import math
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse

from .._checks import Matrix, without_empty_columns
from .._threads import parallel_map, spans
from ..distinct import unit_rows

RANK = 300
_PANEL = 75  # columns in one product; fixed, so that rounding is the same on any thread count
_STRONG = 32  # axes whitened
_DAMPING = 0.15  # power of the leverage by which strong whitening shortens a point
_ROUNDING = 1e-13  # an eigenvalue below this share of the largest is taken for zero


def to_sphere(points: np.ndarray) -> np.ndarray:
    """The rows at unit length. Zero rows stay zero."""
    lengths = np.sqrt(np.einsum("ij,ij->i", points, points))
    return points / np.where(lengths > 0, lengths, 1)[:, None]


def relative_lengths(X: Matrix, norms: np.ndarray) -> np.ndarray:
    """The rows' lengths over the longest, from `unit_rows`. Only all-zero rows get 0."""
    if np.isinf(norms).any():
        norms = unit_rows(X * 2.0**-64)[1]
    return np.where(norms > 0, np.maximum(norms / (norms.max() or 1), 1e-300), 0)


def eigenpairs(gram: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The eigenvalues of a Gram matrix that stand above rounding, falling, and their vectors."""
    values, vectors = np.linalg.eigh(gram)
    keep = np.flatnonzero(values > _ROUNDING * values.max(initial=0))[::-1]
    return values[keep], vectors[:, keep]


def reduce(unit: Matrix, rng: np.random.Generator, threads: int, rank: int = RANK) -> np.ndarray:
    """The rows' coordinates in a subspace of at most `rank` dimensions that holds most of them.

    Data with at most that many features keeps them. Otherwise the first axis is the rows' mean,
    which far from the origin would drown the rest. The others come from the Nyström form of a
    randomized SVD, which is exact up to its rank and touches sparse data through products only.
    """
    if sparse.issparse(unit):
        unit = without_empty_columns(unit)
    size, n = unit.shape
    unit = unit.astype(np.float64, copy=False)
    if n <= rank:
        return unit if isinstance(unit, np.ndarray) else unit.toarray()
    mean = to_sphere(unit.mean(axis=0)[None]).T

    def times_gram(block: np.ndarray) -> np.ndarray:
        def panel(columns: slice) -> np.ndarray:
            mixed = unit.T @ block[:, columns]
            mixed -= mean * (mean.T @ mixed)
            product = unit @ mixed
            return product - along * (mean.T @ mixed)  # the part that rounding left

        return np.hstack(parallel_map(panel, spans(block.shape[1], _PANEL), threads))

    along = unit @ mean
    if size < rank:
        basis = np.eye(size)
    else:
        sketch = times_gram(rng.standard_normal((size, rank - 1)))
        basis = linalg.qr(sketch, mode="economic", overwrite_a=True, check_finite=False)[0]
    image = times_gram(basis)
    values, vectors = eigenpairs(basis.T @ image)
    return np.hstack([along, image @ (vectors / np.sqrt(values))])


class Viewer(NamedTuple):
    """Turns scores in a frame into rows of about unit length, as `Frame.view` describes."""

    spread: np.ndarray | None  # by which each axis is divided
    radius: float = 0.0  # of the constant coordinate, if there is one
    leverage: float = 0.0  # above which points are shortened, if any are

    def __call__(self, scores: np.ndarray) -> np.ndarray:
        points = scores if self.spread is None else scores / self.spread
        if self.radius:  # this turns affine subspaces linear, and small distances into angles
            points = np.column_stack([points, np.full(len(points), self.radius)])
        if not self.leverage:
            return to_sphere(points)
        leverage = np.einsum("ij,ij->i", points, points) + 1e-300
        length = np.minimum(1, (self.leverage / leverage) ** _DAMPING)
        return points * (length / np.sqrt(leverage))[:, None]


class Frame(NamedTuple):
    """Points on their principal axes, with the sum of squares along each axis.

    `scores` is `(points - centre) @ axes`.
    """

    scores: np.ndarray
    energy: np.ndarray
    centred: bool
    centre: np.ndarray
    axes: np.ndarray

    @classmethod
    def of(cls, points: np.ndarray, centred: bool) -> "Frame":
        centre = points.mean(axis=0) if centred else np.zeros(points.shape[1])
        points = points - centre if centred else points
        energy, axes = eigenpairs(points.T @ points)
        return cls(points @ axes, energy, centred, centre, axes)

    def moved(self, points: np.ndarray) -> "Frame":
        """Other points on the same axes."""
        return self._replace(scores=(points - self.centre if self.centred else points) @ self.axes)

    def local(self, graph: sparse.csr_array, rows: np.ndarray) -> "Frame":
        """The points on the axes along which the linked ones of `rows` differ.

        Whitening these mutes what varies within clusters, and keeps what varies between them.
        """
        points = self.scores[rows]
        differences = graph.sum(axis=1)[:, None] * points - graph @ points
        energy, axes = eigenpairs(points.T @ differences)
        return self._replace(scores=self.scores @ axes, energy=energy, axes=self.axes @ axes)

    def view(self, whitened: int, rows: np.ndarray | slice = slice(None)) -> np.ndarray:
        """Rows of about unit length in which the first `whitened` axes, or so, weigh the same.

        Axes with more energy than axis `whitened` are levelled and weaker ones keep their
        proportions, so noise is not blown up. Inner products are then the weights of a ridge
        regression of each point on the others.

        The points that strong whitening stretches most are the noisy ones and the outliers. They
        are shortened a little, so that they are chosen less and form no cluster of their own.
        """
        part = self._replace(scores=self.scores[rows])
        return part.viewer(whitened)(part.scores)

    def viewer(self, whitened: int) -> Viewer:
        spread = np.sqrt(self.energy + self.energy[whitened]) if whitened else None
        if not self.centred and whitened < _STRONG:
            return Viewer(spread)
        points = self.scores if spread is None else self.scores / spread
        if self.centred:
            radius = math.sqrt(np.einsum("ij,ij->", points, points) / len(points))
            return Viewer(spread, radius or 1.0)
        return Viewer(spread, 0.0, np.median(np.einsum("ij,ij->i", points, points)) + 1e-300)

    def leading(self, count: int) -> "Frame":
        """The points on the `count` strongest axes."""
        scores, energy, axes = self.scores[:, :count], self.energy[:count], self.axes[:, :count]
        return self._replace(scores=scores, energy=energy, axes=axes)
