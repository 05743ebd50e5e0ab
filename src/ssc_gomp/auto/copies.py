"""Small knots of points that are almost copies of one another.

Such points choose each other as neighbours, and the island they form captures an eigenvector.
One point stands in for each knot.
"""

import numpy as np

from .._threads import spans

_CLOSE = 0.15  # a copy is nearer than this share of the usual spacing
_MOAT = 3  # nothing else lies within this many times that distance
_LARGEST = 32  # a larger knot is a tight cluster
_PROBES = 256
_SKETCH = 12  # dimensions in which knots are looked for


def find_originals(points: np.ndarray, fewest: int, rng: np.random.Generator) -> np.ndarray:
    """For each point, the first point of its knot. At least `fewest` remain, or else all do."""
    from scipy.spatial import KDTree

    size, n = points.shape
    originals = np.arange(size)
    if size <= fewest:
        return originals
    points = points - points.mean(axis=0)
    if n > _SKETCH:
        points = points @ rng.standard_normal((n, _SKETCH))
    radius = _CLOSE * _spacing(points, rng)
    tree = KDTree(points)
    paired = np.flatnonzero(tree.query(points, [2], distance_upper_bound=radius)[0] < np.inf)
    distances, others = tree.query(
        points[paired], _LARGEST + 1, distance_upper_bound=_MOAT * radius
    )
    close = distances <= radius
    alone = (close | np.isinf(distances)).all(axis=1) & ~close[:, -1]
    originals[paired[alone]] = np.where(close, others, size).min(axis=1)[alone]
    kept = originals == np.arange(size)
    originals = np.where(kept[originals], originals, np.arange(size))
    return originals if kept.sum() >= fewest else np.arange(size)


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
