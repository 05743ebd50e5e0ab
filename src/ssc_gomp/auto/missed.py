"""Find clusters that a sample missed, among the points that its model explains worst.

Those points are of three kinds. The fringes of known clusters come in every degree of misfit.
Scattered outliers are no nearer to each other than to the sample. A missed cluster is neither.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from .._checks import Matrix
from ..subspace.cells import Cells, sines
from .images import Shape
from .lens import lens_for
from .views import Candidate

_SHARE, _MOST = 0.02, 50_000  # of the points, which are examined
_NEIGHBOURS = 8
_OVERLOOKED = 14  # the sample may hold fewer points of a cluster than this, and still miss it
_FEWEST, _TAKEN = 20, 200  # points of a missed cluster: to count as one, and to join the sample
_ROOM = 2000  # for all of them
_LEAK = 0.2  # the share of its links that may lead elsewhere
_TIGHTER = 0.97  # its points' distances from each other, over those from the sample
_MILD, _FRINGE = 0.2, 0.05  # a fringe has more than 5% of its points among the mildest 20%


def missed_clusters(
    X: Matrix,
    rows: np.ndarray,
    core: np.ndarray,
    scores: np.ndarray,
    best: Candidate,
    shape: Shape | None,
    rng: np.random.Generator,
    threads: int,
) -> list[np.ndarray]:
    """For each, positions in `rows` to join those in `core`. `scores` are the misfits."""
    scores = scores.copy()
    scores[core] = -np.inf
    count = min(max(int(_SHARE * len(rows)), len(core) // 2), _MOST, len(rows) - len(core))
    if count < _FEWEST:
        return []
    suspects = np.argpartition(scores, -count)[-count:]
    suspects = suspects[np.lexsort((suspects, scores[suspects]))]
    pool = X[rows[np.append(suspects, core)]]
    if best.geometry == "linear":  # whitened noise would make every group look loose
        best = best._replace(whitened=0)
    points = lens_for(pool, best, shape, threads)(pool, threads).near
    own = np.arange(count)
    # A small cluster has no cell of its own, so cells would scatter its points.
    found = Cells(points, exact=True).nearest(points[:count], _NEIGHBOURS, own, threads)
    known = Cells(points[count:], threads).nearest(points[:count], _OVERLOOKED, None, threads)[
        :, -1
    ]
    among = sines(points[:count], points, found[:, -1])
    tighter = among < _TIGHTER * sines(points[:count], points[count:], known)

    group = _knots(found)
    sizes = np.bincount(group)
    inside = (np.append(group, -1)[np.where(found < count, found, -1)] == group[:, None]).mean(1)
    leak, mild, tight = (
        np.bincount(group, value) / sizes for value in (1 - inside, own < _MILD * count, tighter)
    )
    chosen = np.flatnonzero((sizes >= _FEWEST) & (leak < _LEAK) & (mild < _FRINGE) & (tight > 0.5))
    chosen = chosen[np.argsort(-sizes[chosen], kind="stable")][: _ROOM // _FEWEST]
    each = min(_TAKEN, _ROOM // max(len(chosen), 1))
    return [rng.permutation(suspects[group == g])[:each] for g in chosen]


def _knots(found: np.ndarray) -> np.ndarray:
    """The components of the graph that links two points if each is the other's neighbour."""
    size = len(found)
    first, rank = np.nonzero((found >= 0) & (found < size))
    links = sparse.csr_array((np.ones(len(first)), (first, found[first, rank])), (size, size))
    return connected_components(links * links.T, directed=False)[1]
