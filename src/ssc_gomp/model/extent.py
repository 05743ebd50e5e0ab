"""Rows with values far beyond the others': a fill value, or another unit.

Views compare directions and drop scales, so they would miss such rows, or be ruled by them.
"""

from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from .._utils.checks import Matrix
from .._utils.rows import batches, dense

_TABLE = 100  # columns, up to which each has a scale of its own
_ODD, _BROKEN = 3, 5  # reaches from which a row scores higher, and may be broken
_GAP = 2  # between the reaches of broken rows and those of the rest
_FAR, _ABSURD = 3, 20  # times the farthest fitted row's reach


class Extent(NamedTuple):
    centre: np.ndarray | None
    scale: np.ndarray | float

    @classmethod
    def of(cls, X: Matrix) -> "Extent":
        """By quantiles, so that up to a tenth of the rows may be broken."""
        X, extent = X[:: 1 + X.shape[0] // 500], cls(None, 1.0)
        if isinstance(X, np.ndarray):
            low, centre, high = np.sort(X / 2, axis=0)[
                (np.array([0.1, 0.5, 0.9]) * len(X)).astype(int)
            ]
            ranges = high.astype(float) - low
            usual = np.quantile(ranges, 0.9) or ranges.max() or 1.0
            own = ranges > (0 if X.shape[1] <= _TABLE else usual)
            extent = cls(2 * centre, np.where(own, ranges, usual))
        usual = float(np.quantile(extent.reach(X), 0.9, method="higher"))
        return extent._replace(scale=extent.scale * (usual or np.inf))

    def reach(self, X: Matrix) -> np.ndarray:
        """Each row's largest deviation, over that which nine in ten fitted rows stay within."""
        if self.centre is None:
            return dense(abs(X).max(axis=1)).ravel() / self.scale
        with np.errstate(over="ignore", invalid="ignore"):
            moved = np.abs(moved := dense(X) - self.centre, out=moved)
            return np.nan_to_num((moved / self.scale).max(axis=1), posinf=1e300)

    def broken(self, X: Matrix, sample: Matrix) -> np.ndarray | None:
        """A mask of the rows of `X`, unless the `sample` has none.

        A far group that is as compact as the rest is a cluster, unless it repeats one value.
        """
        reach = self.reach_of_many(sample)
        rising = np.sort(reach)
        gaps = np.flatnonzero((rising[1:] > _BROKEN) & (rising[1:] > _GAP * rising[:-1]))
        if len(reach) < 20 or not len(gaps):
            return None
        limit = rising[gaps[0] + 1] / _GAP**0.5
        if self.centre is not None and len(far := sample[reach > limit].astype(float)) > 2:
            scaled = (far - self.centre) / self.scale
            extremes = far[np.arange(len(far)), np.abs(scaled).argmax(axis=1)]
            nearest = np.sort(cdist(scaled, scaled, "chebyshev"))[:, 1]
            if np.median(nearest) < 2 and 2 * len(np.unique(extremes)) > len(far):
                return None
        return self.reach_of_many(X) > limit

    def reach_of_many(self, X: Matrix) -> np.ndarray:
        return np.concatenate([self.reach(X[part]) for part in batches(X)])


def excess(reach: np.ndarray) -> np.ndarray:
    """What is added to the outlier score of a row with this reach."""
    return np.log(np.maximum(reach / _ODD, 1)) * 2


class Horizon(NamedTuple):
    """Where new rows are too far from the fitted ones to be given a cluster."""

    reach: float  # the farthest fitted row's
    likelihood: float  # the lowest of a fitted row under its cluster's subspace
    sees_lengths: bool  # or else a multiple of a row that fits, fits too

    def hides(self, reach: np.ndarray, likelihood: np.ndarray) -> np.ndarray:
        is_strange = (reach / _FAR > self.reach) & (likelihood < self.likelihood)
        return is_strange | ((reach / _ABSURD > self.reach) & self.sees_lengths)
