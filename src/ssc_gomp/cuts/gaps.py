"""Clusters of any size that a gap sets apart, by single linkage.

A point of a cluster of three must choose strangers as neighbours, so a cut by conductance would
rather split a large cluster. The lengths of the links still tell the two apart.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, minimum_spanning_tree

from .._rows import compact
from ..neighbors import sines

_WIDTH = 1.05  # the least ratio of the lengths on the two sides of a gap
_GIVEN, _FOUND = 1, 4  # the evidence needed for a given count, and to set one
_PART = 0.05  # the evidence in each part that the graph has fallen into already


def beyond_gap(points: np.ndarray, neighbours: np.ndarray, k: int | None) -> np.ndarray | None:
    """The components left when the spanning tree loses its long links, if those are much longer.

    The evidence of a gap is the number of links above it times the logarithm of their lead.
    Most of the small components must have three points or more, for outliers are far away too.
    """
    size, (first, rank) = len(points), np.nonzero(neighbours >= 0)
    lengths = np.column_stack([np.arcsin(sines(points, points, some)) for some in neighbours.T])
    ends = first.astype(np.int32), neighbours[first, rank].astype(np.int32)
    tree = minimum_spanning_tree(
        sparse.csr_array((lengths[first, rank] + 1e-9, ends), (size, size))
    ).tocoo()
    order, parts = np.argsort(-tree.data, kind="stable"), size - tree.nnz
    widths = np.append(0, -np.diff(np.log(tree.data[order[: size // 2]])))
    evidence = np.arange(len(widths)) * widths * (widths > np.log(_WIDTH))
    evidence[0] = _PART * parts
    cuts = k - parts if k else int(np.argmax(evidence))
    if not 0 <= cuts < len(evidence) or evidence[cuts] < (_GIVEN if k else _FOUND):
        return None

    def without(links: np.ndarray) -> np.ndarray:
        kept = np.delete(np.arange(len(order)), links)
        rest = tree.data[kept], (tree.row[kept], tree.col[kept])
        return compact(connected_components(sparse.csr_array(rest, tree.shape), False)[1])

    labels, long = without(order[:cuts]), order[:cuts]
    sizes = np.bincount(labels)[labels]
    smaller = np.minimum(sizes[tree.row[long]], sizes[tree.col[long]])
    if np.median(np.sort(np.bincount(labels))[: cuts or parts]) < 3 or (k and 1 in sizes):
        return None
    return labels if k else without(long[smaller > 1])
