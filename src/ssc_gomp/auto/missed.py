"""Find clusters that a sample missed, among the points that its model explains worst.

Those points are of three kinds. The fringes of known clusters come in every degree of misfit.
Scattered outliers are no nearer to each other than to the sample. A missed cluster is neither.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from .._utils.checks import Matrix
from ..pursuit.neighbors import Index, sines
from ..views import View
from .settings import Job

_SHARE, _MOST = 0.02, 50_000  # of the points, which are examined
_NEIGHBOURS = 8
_OVERLOOKED = 14  # the sample may hold fewer points of a cluster than this, and still miss it
_FEWEST, _TAKEN = 20, 200  # points of a missed cluster: to count as one, and to join the sample
_ROOM = 2000  # for all of them
_OPEN = 0.2  # the share of its links that may lead elsewhere
_TIGHTER = 0.97  # its points' distances from each other, over those from the sample
_GROSS, _CLOSE = 1.25, 0.8  # times the others' distance from the sample, and times their own
_MILD, _FRINGE = 0.2, 0.05  # a fringe has more than 5% of its points among the mildest 20%


def missed_clusters(
    job: Job, core: np.ndarray, scores: np.ndarray, view: View
) -> tuple[list[np.ndarray], np.ndarray]:
    """Positions in `job.rows` to join those in `core`: of each cluster, and of all tiny ones."""
    rows, threads = job.rows, job.threads
    scores = scores[: len(rows)].copy()
    scores[core] = -np.inf
    count = min(max(int(_SHARE * len(rows)), len(core) // 2), _MOST, len(rows) - len(core))
    if count < _FEWEST:
        return [], core[:0]
    suspects = np.argpartition(scores, -count)[-count:]
    suspects = suspects[np.lexsort((suspects, scores[suspects]))]
    pool, own = job.points(np.append(suspects, core)), np.arange(count)
    if view.geometry == "linear":  # whitened noise would make every group look loose
        view = view._replace(whitened=0)
    points = view.fit(pool, job.shape, threads).transform(pool, threads)
    # A small cluster has no list of its own in an inverted file, which would scatter its points.
    found = Index(points, exact=True).nearest(points[:count], _NEIGHBOURS, own, threads)
    among = sines(points[:count], points, found[:, -1])
    usual = _from_sample(points[:count], points[count:], threads, exact=False)
    # An inverted file now and then misses a point's own cluster, which would make it look far.
    far = _GROSS * np.quantile(usual, 0.75)
    if len(odd := np.flatnonzero(usual > far)):
        usual[odd] = _from_sample(points[odd], points[count:], threads, exact=True)
    tighter = among < _TIGHTER * usual

    group = _mutual_components(found)
    sizes = np.bincount(group)
    inside = (np.append(group, -1)[np.where(found < count, found, -1)] == group[:, None]).mean(1)
    outward, mild, tight = (
        np.bincount(group, value) / sizes for value in (1 - inside, own < _MILD * count, tighter)
    )
    chosen = np.flatnonzero(
        (sizes >= _FEWEST) & (outward < _OPEN) & (mild < _FRINGE) & (tight > 0.5)
    )
    chosen = chosen[np.argsort(-sizes[chosen], kind="stable")][: _ROOM // _FEWEST]
    each = min(_TAKEN, _ROOM // max(len(chosen), 1))
    groups = [job.rng.permutation(suspects[group == g])[:each] for g in chosen]
    # A tiny cluster shows only as points that are far from the sample, and near each other.
    gross = usual > far
    nearest = np.where(found[:, 0] < count, found[:, 0], own)
    close = sines(points[:count], points, found[:, 0]) < _CLOSE * usual
    tiny = suspects[gross & gross[nearest] & close & ~np.isin(group, chosen)]
    return groups, tiny[-_ROOM:] if len(tiny) > 2 else tiny[:0]


def _from_sample(points: Matrix, sample: Matrix, threads: int, exact: bool) -> np.ndarray:
    known = Index(sample, threads, exact).nearest(points, _OVERLOOKED, None, threads)
    return sines(points, sample, known[:, -1])


def _mutual_components(found: np.ndarray) -> np.ndarray:
    """The components of the graph that links two points if each is the other's neighbour."""
    size = len(found)
    first, rank = np.nonzero((found >= 0) & (found < size))
    links = sparse.csr_array((np.ones(len(first)), (first, found[first, rank])), (size, size))
    return connected_components(links * links.T, directed=False)[1]
