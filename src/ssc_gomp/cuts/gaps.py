"""Clusters of any size that a gap sets apart, by single linkage.

A point of a cluster of three must choose strangers as neighbours, so a cut by conductance would
rather split a large cluster. The lengths of the links still tell the two apart.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, minimum_spanning_tree

from .._rows import compact
from ..neighbors import sines

_EVIDENCE = 0.5  # links above the gap, times the logarithm of its width
_WIDTH = 1.05  # the least ratio of the lengths on its two sides


def beyond_gap(points: np.ndarray, neighbours: np.ndarray, k: int | None) -> np.ndarray | None:
    """The components left when the spanning tree loses its long links, if those are much longer.

    Most of the small components must have three points or more, for outliers are far away too.
    """
    size, count = neighbours.shape
    lengths = np.column_stack([np.arcsin(sines(points, points, some)) for some in neighbours.T])
    first, rank = np.nonzero(neighbours >= 0)
    links = (
        lengths[first, rank] + 1e-9,
        (first.astype(np.int32), neighbours[first, rank].astype(np.int32)),
    )
    tree = minimum_spanning_tree(sparse.csr_array(links, (size, size))).tocoo()
    order = np.argsort(-tree.data, kind="stable")
    widths = -np.diff(np.log(tree.data[order[: size // 2]]))
    evidence = np.arange(1, len(widths) + 1) * widths * (widths > np.log(_WIDTH))
    cuts = k - (size - len(order)) if k else int(np.argmax(np.append(0, evidence)))
    if not 0 < cuts <= len(evidence) or evidence[cuts - 1] < _EVIDENCE:
        return None

    def without(links: np.ndarray) -> np.ndarray:
        kept = np.delete(np.arange(len(order)), links)
        rest = tree.data[kept], (tree.row[kept], tree.col[kept])
        return compact(connected_components(sparse.csr_array(rest, tree.shape), False)[1])

    labels, long = without(order[:cuts]), order[:cuts]
    sizes = np.bincount(labels)[labels]
    smaller = np.minimum(sizes[tree.row[long]], sizes[tree.col[long]])
    if np.median(np.sort(np.bincount(labels))[:cuts]) < 3 or (k and smaller.min() < 2):
        return None
    return labels if k else without(long[smaller > 1])
