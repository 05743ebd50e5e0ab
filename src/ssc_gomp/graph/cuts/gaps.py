"""Clusters of any size that a gap sets apart, by single linkage.

A point of a cluster of three must choose strangers as neighbours, so a cut by conductance would
rather split a large cluster. The lengths of the links still tell the two apart.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, minimum_spanning_tree

from ..._utils.rows import compact
from ...pursuit.neighbors import sines

_WIDTH = 1.05  # the least ratio of the lengths on the two sides of a gap
_GIVEN, _FOUND = 1, 4  # the evidence needed for a given count, and to set one
_STRAGGLERS = 0.03  # of the long links, which may lie on either side of a valley
_PART = 0.05  # the evidence in each part that the graph has fallen into already


def beyond_gap(points: np.ndarray, neighbours: np.ndarray, k: int | None) -> np.ndarray | None:
    """The components left when the spanning tree loses its long links, if those are much longer.

    The evidence of a gap is the number of links above it times the logarithm of their lead.
    Most of the small components must have three points or more, for outliers are far away too.
    """
    tree, size = _spanning_tree(points, neighbours), len(points)
    parts, widths = size - tree.nnz, np.append(0, -np.diff(np.log(tree.data[: size // 2])))
    evidence = np.arange(len(widths)) * widths * (widths > np.log(_WIDTH))
    evidence[0] = _PART * parts
    cuts = k - parts if k else int(np.argmax(evidence))
    if not 0 <= cuts < len(evidence) or evidence[cuts] < (_GIVEN if k else _FOUND):
        return None
    labels = _without(tree, long := np.arange(cuts))
    sizes = np.bincount(labels)[labels]
    smaller = np.minimum(sizes[tree.row[long]], sizes[tree.col[long]])
    if np.median(np.sort(np.bincount(labels))[: cuts or parts]) < 3 or (k and 1 in sizes):
        return None
    return labels if k else _without(tree, long[smaller > 1])


def beyond_valley(points: np.ndarray, neighbours: np.ndarray, fewest: int) -> np.ndarray | None:
    """The sizes of the components, if a gap with a few links in it leaves `fewest` or more.

    Among thousands of clusters some pair is always close, so that no gap is empty.
    """
    tree, size = _spanning_tree(points, neighbours), len(points)
    parts = size - tree.nnz
    counts = np.arange(max(fewest, parts), int(0.95 * size))
    lengths = np.log(np.append(np.full(parts, np.pi / 2), tree.data))  # no link is a right angle
    slack = np.ceil(_STRAGGLERS * np.minimum(counts, size - counts)).astype(int)
    widths = lengths[(counts - slack).clip(0)] - lengths[counts + slack]
    if widths.max(initial=0) < 2 * np.log(_WIDTH):
        return None
    return np.bincount(_without(tree, np.arange(counts[widths.argmax()] - parts)))


def _spanning_tree(points: np.ndarray, neighbours: np.ndarray) -> sparse.coo_array:
    """By angle, with the longest link first. It is a forest if the graph is not connected."""
    size, (first, rank) = len(points), np.nonzero(neighbours >= 0)
    lengths = np.column_stack([np.arcsin(sines(points, points, some)) for some in neighbours.T])
    ends = first.astype(np.int32), neighbours[first, rank].astype(np.int32)
    tree = minimum_spanning_tree(
        sparse.csr_array((lengths[first, rank] + 1e-9, ends), (size, size))
    ).tocoo()
    order = np.argsort(-tree.data, kind="stable")
    return sparse.coo_array((tree.data[order], (tree.row[order], tree.col[order])), tree.shape)


def _without(tree: sparse.coo_array, links: np.ndarray) -> np.ndarray:
    kept = np.delete(np.arange(tree.nnz), links)
    rest = tree.data[kept], (tree.row[kept], tree.col[kept])
    return compact(connected_components(sparse.csr_array(rest, tree.shape), False)[1])
