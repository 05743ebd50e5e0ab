"""Small knots of points that are almost copies of one another.

Such points choose each other as neighbours, and the island they form captures an eigenvector.
One point stands in for each knot.
"""

import numpy as np

from .._threads import spans

_CLOSE = 0.15  # a copy is nearer than this share of the usual spacing
_MOAT = 3  # nothing else lies within this many times a knot's extent
_LARGEST = 32  # a larger knot is a tight cluster
_PARALLEL = 4  # fewer points may share a direction by chance
_PROBES = 256
_SKETCH = 12  # dimensions in which knots are looked for


def find_originals(
    unit: np.ndarray, lengths: np.ndarray, fewest: int, rng: np.random.Generator
) -> np.ndarray:
    """For each point, the first point of its knot. At least `fewest` points remain."""
    originals = _find_knots(unit * lengths[:, None], 2, fewest, rng)
    kept, position = np.unique(originals, return_inverse=True)
    return kept[_find_knots(unit[kept], _PARALLEL, fewest, rng)][position]


def _find_knots(
    points: np.ndarray, smallest: int, fewest: int, rng: np.random.Generator
) -> np.ndarray:
    from scipy.spatial import KDTree

    size, n = points.shape
    everyone = np.arange(size)
    if size <= fewest:
        return everyone
    points = points - points.mean(axis=0)
    if n > _SKETCH:
        points = points @ rng.standard_normal((n, _SKETCH))
    radius = _CLOSE * _spacing(points, rng)
    tree = KDTree(points)
    near = np.flatnonzero(tree.query(points, [smallest], distance_upper_bound=radius)[0] < np.inf)
    distances, others = tree.query(points[near], _LARGEST + 1, distance_upper_bound=_MOAT * radius)
    ends = (distances[:, :-1] <= radius) & (distances[:, 1:] > _MOAT * distances[:, :-1])
    sizes = (ends * np.arange(1, _LARGEST + 1)).max(axis=1, initial=0)
    firsts = np.where(np.arange(_LARGEST + 1) < sizes[:, None], others, size).min(axis=1)
    originals = everyone.copy()
    originals[near] = np.where((sizes >= smallest) & (distances[:, -1] > radius), firsts, near)
    originals = np.where(originals[originals] == originals, originals, everyone)
    return originals if (originals == everyone).sum() >= fewest else everyone


def _spacing(points: np.ndarray, rng: np.random.Generator) -> float:
    """The median distance from a knot, or a lone point, to the nearest point outside it."""
    probes = points[rng.permutation(len(points))[:_PROBES]]
    squares, last = np.einsum("ij,ij->i", points, points), min(_LARGEST, len(points) - 1)
    parts = []
    for part in spans(len(probes), 1 + 2**21 // len(points)):
        block = squares - 2 * probes[part] @ points.T + (probes[part] ** 2).sum(axis=1)[:, None]
        parts.append(np.sort(np.partition(block, last)[:, : last + 1]))
    nearest = np.sqrt(np.maximum(np.vstack(parts), 0))
    jumps = nearest[:, :-1] <= _CLOSE * nearest[:, 1:]
    knots = np.maximum(jumps * np.arange(1, last + 1), 1).max(axis=1)
    beyond = nearest[np.arange(len(probes)), knots]
    order = np.argsort(beyond)
    mass = np.cumsum(1 / knots[order])
    return float(beyond[order[np.searchsorted(mass, mass[-1] / 2)]])
