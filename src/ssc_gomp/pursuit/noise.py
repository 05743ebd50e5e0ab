"""The level of white noise, from the patches of a few points.

A patch's Gram matrix has a few eigenvalues of signal. If the noise is white, all the others lie
in the narrow band of Marchenko and Pastur, and their level stays put when the patch is doubled.
patches are local, so the subspaces may together fill the whole space.
"""

import math
from statistics import median

import numpy as np

from .._utils.jit import kernel
from .block import Products
from .patches import LARGEST, MIN_HEADROOM, SPARE, Noise, patches

_FIRST = 48
_POINTS_AN_ANCHOR, _MOST_ANCHORS = 200, 5
_FLOOR = 1e-10  # noise with a smaller share of a point's energy is lost in rounding


def estimate(search: Products, n: int, lengths: np.ndarray | None) -> Noise | None:
    """None unless most of the anchors show white noise in R^n, and of one level.

    Unit rows may come with their former `lengths`. The noise may be white with them or without.
    """
    live = np.flatnonzero(search.norms)
    count = min(_MOST_ANCHORS, 1 + 2 * (len(live) // (2 * _POINTS_AN_ANCHOR)))
    anchors = live[(2 * np.arange(count) + 1) * len(live) // (2 * count)] if len(live) else live
    scalings = [lengths / lengths.max()] if lengths is not None and lengths.max() < np.inf else []
    for scaling in [*scalings, np.ones(len(search.norms))]:
        levels = _levels(search, anchors, n, scaling, min(LARGEST, len(live) - 1))
        if 2 * len(levels) > count and max(levels) < MIN_HEADROOM * min(levels):
            energy = median(levels)
            return Noise(energy, energy / np.mean((search.norms * scaling)[live] ** 2), scaling)
    return None


def _levels(
    search: Products, anchors: np.ndarray, n: int, lengths: np.ndarray, largest: int
) -> list[float]:
    levels, size = [], min(_FIRST, largest)
    while size > SPARE:
        members, grams = patches(search, anchors, size + 1)
        # Without the anchor, to whose noise the others were matched.
        own = lengths[members[:, 1:]]
        grams = np.tril(grams[:, 1:, 1:]) * own[:, :, None] * own[:, None, :]
        found = np.array([_level(gram, n, len(lengths)) for gram in grams])
        levels += found[found > 0].tolist()
        anchors = anchors[found == 0]
        if len(anchors) < len(levels) or size == largest:
            break
        size = min(2 * size, largest)
    return levels


def _level(gram: np.ndarray, n: int, n_points: int) -> float:
    """The level that the patch and its first half agree on, or 0."""
    size = len(gram)
    whole = _bulk(np.linalg.eigvalsh(gram), n)
    # The nearest of many points share a direction even in pure noise. Ask for twice that much.
    by_chance = (2 * math.log(n_points / size) + 1) / n
    if whole * size > math.exp(-2 * by_chance) * gram.trace():
        return 0.0
    if not whole or size < _FIRST:  # the data has no more points, and half would be too few
        return whole
    half = _bulk(np.linalg.eigvalsh(gram[: size // 2, : size // 2]), n)
    return whole if whole / MIN_HEADROOM < half < whole * MIN_HEADROOM else 0.0


@kernel
def _bulk(rising: np.ndarray, n: int) -> float:
    """Set aside the largest eigenvalues until the rest fit the band. Their level, or 0."""
    size, first = len(rising), max(0, len(rising) - n)
    total = 0.0
    for at in range(first, size):
        total += rising[at]
    floor = _FLOOR * total / size
    # Any spectrum ends in a few values that look flat, or in features that the patch does not use.
    fewest = max(SPARE, (size - first) // 4)
    for signal in range(min(size - first - fewest, n // 2) + 1):
        top, rows, columns = size - 1 - signal, size - signal, n - signal
        total = 0.0
        for at in range(first, top + 1):
            total += rising[at]
        variance = max(total, 0.0) / (rows * columns)
        short, long = math.sqrt(min(rows, columns)), math.sqrt(max(rows, columns))
        if rising[top] <= 1.05 * variance * (long + short + 1) ** 2 + floor:
            least = variance * max(0.0, long - short - 1) ** 2 / 1.05 - floor
            return variance * n + floor if signal and rising[first] >= least else 0.0
    return 0.0
