"""Small groups of near-duplicates.

Such points choose each other as neighbours, and explain each other better than any subspace does.
Each group would count as a cluster, so one point stands in for it while the count is estimated.
"""

import numpy as np

from .._utils.threads import spans

_CLOSE = 0.15  # a copy is nearer than this share of the usual spacing
_MOAT = 3  # nothing else lies within this many times a group's extent
_LARGEST = 32  # a larger group is a tight cluster
_FEWEST = 60  # points that must remain; fewer groups may be the clusters themselves
_ROUNDING = 0.003  # of a typical coordinate
_PROBES = 256
_SKETCH = 12  # dimensions in which groups are looked for


def without_near_copies(points: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """A mask of the centred `points` that are in no group, or are the first of theirs."""
    size, n = points.shape
    if size <= _FEWEST or not n:
        return np.ones(size, bool)
    if n > _SKETCH:
        points = points @ rng.standard_normal((n, _SKETCH))
    # Groups of any size that differ only by rounding go first, or they would hide the spacing.
    step = _ROUNDING * np.median(np.abs(points - np.median(points, axis=0))) + 1e-300
    firsts = np.sort(np.unique(np.round(points / step), axis=0, return_index=True)[1])
    mask = np.zeros(size, bool)
    rows = firsts if len(firsts) > _FEWEST and n > 2 else np.arange(size)
    mask[rows] = _leaders(points[rows], rng)
    return mask


def _leaders(points: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    from scipy.spatial import KDTree

    size, radius = len(points), _CLOSE * _spacing(points, rng)
    tree = KDTree(points)
    near = np.flatnonzero(tree.query(points, [2], distance_upper_bound=radius)[0] < np.inf)
    distances, others = tree.query(points[near], _LARGEST + 1, distance_upper_bound=_MOAT * radius)
    ends = (distances[:, :-1] <= radius) & (distances[:, 1:] > _MOAT * distances[:, :-1])
    sizes = (ends * np.arange(1, _LARGEST + 1)).max(axis=1, initial=0)
    firsts = np.where(np.arange(_LARGEST + 1) < sizes[:, None], others, size).min(axis=1)
    keep = np.ones(size, bool)
    keep[near] = (sizes < 2) | (distances[:, -1] <= radius) | (firsts == near)
    return keep | (keep.sum() < _FEWEST)


def _spacing(points: np.ndarray, rng: np.random.Generator) -> float:
    """The median distance from a group, or a lone point, to the nearest point outside it."""
    probes = points[rng.permutation(len(points))[:_PROBES]]
    squares, last = np.einsum("ij,ij->i", points, points), min(_LARGEST, len(points) - 1)
    parts = []
    for part in spans(len(probes), 1 + 2**21 // len(points)):
        block = squares - 2 * probes[part] @ points.T + (probes[part] ** 2).sum(axis=1)[:, None]
        parts.append(np.sort(np.partition(block, last)[:, : last + 1]))
    nearest = np.sqrt(np.maximum(np.vstack(parts), 0))
    jumps = nearest[:, :-1] <= _CLOSE * nearest[:, 1:]
    groups = np.maximum(jumps * np.arange(1, last + 1), 1).max(axis=1)
    beyond = nearest[np.arange(len(probes)), groups]
    order = np.argsort(beyond)
    mass = np.cumsum(1 / groups[order])
    return float(beyond[order[np.searchsorted(mass, mass[-1] / 2)]])
