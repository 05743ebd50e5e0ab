"""Connected components, and how to join them when they outnumber the clusters."""

import numpy as np
from scipy import sparse

from ..._utils.checks import Matrix
from ..._utils.jit import kernel
from ..._utils.rows import stack

_SAMPLE = 32  # points that stand for a component
_MAX_LINKED = 200


def components(graph: sparse.csr_array) -> tuple[int, np.ndarray]:
    """The count, and labels in order of first appearance, for a graph with no stored zeros."""
    return _flood(graph.indptr.astype(np.int64), graph.indices.astype(np.int32, copy=False))


# SciPy's version spends a third of a small pursuit's time on checking and transposing.
@kernel
def _flood(indptr: np.ndarray, indices: np.ndarray) -> tuple[int, np.ndarray]:
    size = len(indptr) - 1
    labels, stack = np.full(size, -1), np.empty(size, np.int64)
    count = reached = 0
    for root in range(size):
        if labels[root] >= 0:
            continue
        labels[root], stack[0], top = count, root, 1
        reached += 1
        while top and reached < size:
            top -= 1
            for j in indices[indptr[stack[top]] : indptr[stack[top] + 1]]:
                if labels[j] < 0:
                    labels[j], stack[top] = count, j
                    top, reached = top + 1, reached + 1
        count += 1
    return count, labels


def join_components(labels: np.ndarray, k: int, points: Matrix | None) -> np.ndarray:
    """Group whole components into k clusters, by how alike their spans are.

    The graph cannot say which components belong together, so the `points` do. The
    larger components are joined by average linkage. Each small one then goes to the cluster of
    the large one most like it, so that an island does not use up a cluster. Without
    `points`, each component in turn, from the largest, goes to the smallest cluster so far.
    """
    from scipy.cluster.hierarchy import linkage
    from scipy.spatial.distance import squareform

    sizes = np.bincount(labels)
    by_size = np.argsort(-sizes, kind="stable")
    cluster = np.empty(len(sizes), np.int64)
    if points is None:
        totals = np.zeros(k, np.int64)
        for c in by_size:
            cluster[c] = totals.argmin()
            totals[cluster[c]] += sizes[c]
        return cluster[labels]
    sizeable = int((sizes >= 0.1 * sizes[by_size[k - 1]]).sum())
    large = by_size[: max(k, min(sizeable, _MAX_LINKED))]

    members = np.split(np.argsort(labels, kind="stable"), np.cumsum(sizes)[:-1])
    samples = [group[:: -(-len(group) // _SAMPLE)] for group in members]

    def sample(c: int) -> Matrix:
        """At a scale whose fourth power is safe."""
        rows = points[samples[c]]
        return rows / (abs(rows).max() or 1)

    taken = {c: sample(c) for c in large}
    if len(spanning := [c for c in large if abs(taken[c]).max()]) >= k:
        large = np.array(spanning)  # a zero row has no span, and must not take a cluster
    anchors = stack([taken[c] for c in large]).T
    starts = np.cumsum([0, *(len(samples[c]) for c in large[:-1])])

    def overlap(rows: Matrix) -> np.ndarray:
        """Inner products of one component's second-moment matrix with those of the large."""
        return np.add.reduceat(((rows @ anchors) ** 2).sum(axis=0), starts)

    overlaps = np.array([overlap(taken[c]) for c in large], dtype=np.float64)
    scale = np.sqrt(overlaps.diagonal()).clip(min=1e-100)
    distance = np.maximum(1 - overlaps / np.outer(scale, scale), 0)
    group = np.arange(len(large))
    if len(large) > k:
        # The first merges of the tree. SciPy's cut_tree takes longer than a small pursuit.
        tree = linkage(squareform(distance, checks=False), "average")
        for node, (left, right) in enumerate(tree[: len(large) - k, :2].tolist(), len(large)):
            group[(group == left) | (group == right)] = node
    cluster[large] = group
    for c in np.setdiff1d(by_size, large):
        cluster[c] = cluster[large[np.argmax(overlap(sample(c)) / scale)]]
    return cluster[labels]
