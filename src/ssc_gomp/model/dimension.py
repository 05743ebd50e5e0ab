"""The dimension of centred points, from their singular values."""

from typing import NamedTuple

import numpy as np

STEP = 1.3  # the ratio of one value to the next that sets signal off from noise
_FAINT = 0.05  # of the largest value; a cliff below this only ends nearly constant features
_FALL, _MOST = 2, 0.94  # a step in noise that is not white, and the variance before it
_CLEAR = 3  # times the median value, where the values have no step
_PLATEAU = 8  # equal values that are noise rather than signal
_SMALL, _RANGE = 10, 300  # an exact rank above the first has values within the second factor


class Space(NamedTuple):
    """Where the points came from."""

    features: int  # less those that are constant in all the data
    varying: int  # those that are not constant among the points
    rounding: float  # the error in one entry

    def floor(self, size: int) -> float:
        """The singular value of the rounding in `size` points."""
        return self.rounding * (size**0.5 + self.varying**0.5)


def estimate(values: np.ndarray, size: int, space: Space) -> int:
    """For `size` points.

    Values of zero mean either that the points have no noise, or that a few features depend on
    others. The first leaves many zeros, and no plateau of noise before them.
    """
    values = values[: min(size - 1, space.varying)]
    if not (rank := int((values > space.floor(size)).sum())):
        return 0
    if rank == min(size - 1, space.features):
        return _in_noise(values, size - 1, space.varying)
    zeros, values = len(values) - rank, values[:rank]
    d = _in_noise(values, size - 1, rank if zeros else space.varying)
    spread = (rank / (size - 1)) ** 0.5
    plateau = rank - d >= _PLATEAU and values[d] * (1 - spread) < STEP * values[-1] * (1 + spread)
    many = 3 * zeros >= rank or 3 * rank <= min(size - 1, space.features)
    exact = many and not plateau and (rank <= _SMALL or values[0] < _RANGE * values[-1])
    return rank if exact or not d else d


def _in_noise(values: np.ndarray, rows: int, columns: int) -> int:
    """White noise is cut off at the threshold of Gavish and Donoho (2014).

    That takes the median value for noise. If it is not, the signal ends in a cliff further on.
    Noise that is not white passes the threshold in part, and the signal ends in an earlier fall.
    Where the values only fade away any dimension is a convention, and ours counts those well above
    the median.
    """
    ratio, median = min(rows, columns) / max(rows, columns), np.median(values)
    d = int((values > (0.56 * ratio**3 - 0.95 * ratio**2 + 1.82 * ratio + 1.43) * median).sum())
    steps = values[:-1] / values[1:]
    # The values of noise fall more steeply in a squarer matrix, and its last few by any amount.
    # A cliff before the last two of few points says only that some points are alike.
    steep = (steps > 1 + 4 * ratio**0.5) & (values[:-1] > _FAINT * values[0])
    cliffs = np.flatnonzero(steep[: max(min(rows - 3, max(rows, columns) - 4), 0)]) + 1
    if len(cliffs) and cliffs[-1] > d:
        return int(cliffs[-1])
    if not d or steps[d - 1] > STEP:
        return d
    variance = np.cumsum(np.square(values))
    if len(falls := np.flatnonzero((steps[:d] > _FALL) & (variance[:d] > _MOST * variance[-1]))):
        return int(falls[0]) + 1
    return min(d, int((values > _CLEAR * median).sum()) or d)
