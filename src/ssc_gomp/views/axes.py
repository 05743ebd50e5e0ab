"""Principal axes, and whitening along them."""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._utils.rows import eigenpairs, squares, to_sphere

_STRONG = 32  # axes whitened, from which the points that are stretched most get shortened
_DAMPING = 0.15  # by this power of their leverage


class Axes(NamedTuple):
    """`scores` is `(points - centre) @ directions`, and `energy` its squares' sum by column."""

    centre: np.ndarray | None
    directions: np.ndarray
    energy: np.ndarray
    scores: np.ndarray

    @classmethod
    def principal(cls, points: np.ndarray, centred: bool) -> "Axes":
        centre = points.mean(axis=0) if centred else None
        points = points if centre is None else points - centre
        energy, directions = eigenpairs(points.T @ points)
        return cls(centre, directions, energy, points @ directions)

    def local(self, graph: sparse.csr_array, rows: np.ndarray | slice) -> "Axes":
        """The axes along which the linked ones of `rows` differ; `energy` is that of the links.

        Whitening these mutes what varies within clusters, and keeps what varies between them.
        """
        points = self.scores[rows]
        differences = graph.sum(axis=1)[:, None] * points - graph @ points
        energy, turn = eigenpairs(points.T @ differences)
        return Axes(self.centre, self.directions @ turn, energy, self.scores @ turn)

    def leading(self, count: int | None) -> "Axes":
        return Axes(self.centre, *(values[..., :count] for values in self[1:]))


class Whitening(NamedTuple):
    """Turns scores into rows of about unit length."""

    spread: np.ndarray | None  # by which each axis is divided
    radius: float = 0.0  # of a constant coordinate, which makes affine subspaces linear ones
    leverage: float = 0.0  # above which points are shortened, if any are
    angular: bool = False  # whether centred points are first brought to unit length

    @classmethod
    def of(cls, axes: Axes, whitened: int, angular: bool = False) -> "Whitening":
        """Level the axes with more energy than axis `whitened`.

        Weaker ones keep their proportions, so noise is not blown up. Inner products are then the
        weights of a ridge regression of each point on the others.

        The points that strong whitening stretches most are the noisy ones and the outliers. They
        are shortened a little, so that they are chosen less and form no cluster of their own.
        """
        whitened = min(whitened, len(axes.energy) - 1)
        spread = np.sqrt(axes.energy + axes.energy[whitened]) if whitened > 0 else None
        if angular:
            return cls(spread, 1.0, angular=True)
        if axes.centre is None and whitened < _STRONG:
            return cls(spread)
        leverages = squares(axes.scores if spread is None else axes.scores / spread)
        if axes.centre is None:
            return cls(spread, 0.0, float(np.median(leverages)) + 1e-300)
        return cls(spread, math.sqrt(leverages.mean()) or 1.0)

    def __call__(self, scores: np.ndarray) -> np.ndarray:
        points = scores if self.spread is None else scores / self.spread
        if self.radius:
            points = to_sphere(points) if self.angular else points
            points = np.column_stack([points, np.full(len(points), self.radius)])
        if not self.leverage:
            return to_sphere(points)
        leverage = squares(points) + 1e-300
        length = np.minimum(1, (self.leverage / leverage) ** _DAMPING)
        return points * (length / np.sqrt(leverage))[:, None]
