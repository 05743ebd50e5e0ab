"""How good a partition is: by a graph, by its sizes, and by its likeness to another."""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.spatial.distance import pdist

from ..._utils.jit import in_place, subroutine

CHARGE = 0.5  # links of an average point that every cluster is taken to lose
_STEPS = 16  # of Lanczos's method
_CLEAN, _LOOSE = 0.005, 0.002  # smaller conductances and connectivities are all but equal
_ROUND = 4.5  # standard deviations between centres; the halves of one long cluster have 3.5
_EVEN = 0.02  # half the squared relative spread of sizes that are even by design


class Quality(NamedTuple):
    """By cluster. A good one has few links to others, and no cheap cut inside.

    The conductance is the share of its links that lead elsewhere. The algebraic connectivity is
    the second eigenvalue of its own graph's Laplacian: by Cheeger's inequality, no cut inside the
    cluster has a conductance below half of it.
    """

    conductances: np.ndarray
    connectivities: np.ndarray
    sizes: np.ndarray

    def first(self, k: int) -> "Quality":
        return Quality(*(values[:k] for values in self))

    @property
    def separation(self) -> float:
        """The logarithm of connectivity over conductance, averaged over the clusters."""
        lost = self.conductances + CHARGE / self.sizes * (1 - self.conductances) + _CLEAN
        return float(np.log((np.minimum(self.connectivities, 1) + _LOOSE) / lost).mean())


def quality(graph: sparse.csr_array, labels: np.ndarray, probe: np.ndarray) -> Quality:
    """The search for each cluster's cheapest cut starts from `probe`, a value for each point."""
    order, sizes = np.argsort(labels, kind="stable"), np.bincount(labels)
    place, found = np.empty(len(order), np.uint32), np.zeros((2, len(sizes)))
    place[order] = np.arange(len(order))
    inside = (
        np.zeros(len(order) + 1, np.uint64),
        np.empty(graph.nnz, np.uint32),
        np.empty(graph.nnz),
    )
    work = np.zeros((6, max(len(order), _STEPS)))
    work[0, : len(order)] = probe[order]
    _measure(*arrays(graph), labels, order, place, np.cumsum(sizes), *inside, work, found)
    return Quality(found[0], found[1], sizes)


def conductances(graph: sparse.csr_array, labels: np.ndarray) -> np.ndarray:
    own = np.repeat(labels, np.diff(graph.indptr))
    k, outward = labels.max() + 1, graph.data * (own != labels[graph.indices])
    return np.bincount(own, outward, k) / np.maximum(np.bincount(own, graph.data, k), 1e-300)


def crossed(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The contingency table of two partitions."""
    width = second.max() + 1
    return np.bincount(first * width + second, minlength=(first.max() + 1) * width).reshape(
        -1, width
    )


def adjusted_rand(first: np.ndarray, second: np.ndarray) -> float:
    table = crossed(first, second).astype(float)
    both, one, other = (np.sum(n * (n - 1)) for n in (table, table.sum(axis=0), table.sum(axis=1)))
    chance = one * other / (len(first) * (len(first) - 1))
    return float((both - chance) / max((one + other) / 2 - chance, 1))


def agreement(first: np.ndarray, second: np.ndarray) -> float:
    """The share of points that go with the majority of their cluster, averaged over both ways."""
    table = crossed(first, second)
    return float(table.max(axis=0).sum() + table.max(axis=1).sum()) / (2 * len(first))


def modularity(graph: sparse.csr_array, labels: np.ndarray) -> float:
    """The share of the links that stay within clusters, less that expected by chance."""
    degrees, total = graph.sum(axis=1), graph.data.sum() or 1
    inside = graph.data @ (np.repeat(labels, np.diff(graph.indptr)) == labels[graph.indices])
    return float(inside / total - np.square(np.bincount(labels, degrees) / total).sum())


def compactness(points: np.ndarray, labels: np.ndarray) -> float:
    """The logarithm of the factor by which the clusters' centres shrink the variance."""
    left = (points - _centres(points, labels)[labels]).var(axis=0).sum()
    return -float(np.log(0.01 + min(left / max(points.var(axis=0).sum(), 1e-12), 1)))


def roundness(points: np.ndarray, labels: np.ndarray) -> float:
    """Above 0 only if the nearest two centres are much further apart than the clusters are long.

    A graph cannot tell which of many separate groups belong together, but such centres can. Uneven
    partitions count for less, since a few outliers are far from everything too.
    """
    centres = _centres(points, labels)
    points = points - centres[labels]
    spread = np.sqrt(np.linalg.eigvalsh(points.T @ points)[-1] / len(points) + 1e-12)
    ratio = np.clip(pdist(centres).min() / spread / _ROUND, 1, 2)
    return float(np.log(ratio) * np.exp(-imbalance(labels)))


def _centres(points: np.ndarray, labels: np.ndarray) -> np.ndarray:
    members = sparse.csc_array((np.ones(len(labels)), labels, np.arange(len(labels) + 1)))
    return members @ points / np.bincount(labels)[:, None]


def imbalance(labels: np.ndarray) -> float:
    """The logarithm of the arithmetic over the geometric mean of the sizes: 0 if they are equal."""
    sizes = np.bincount(labels)
    return float(np.log(sizes.mean()) - np.log(sizes).mean())


def evenness(labels: np.ndarray) -> float:
    """Near 1 if many clusters have almost the same size, which is rarely chance. Otherwise 0.

    Among uneven partitions it has no preference, so small clusters are not marked down.
    """
    return float(np.exp(-imbalance(labels) / _EVEN) * (1 - 2 / (labels.max() + 1)) ** 2)


def arrays(graph: sparse.csr_array) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The graph as the kernels take it. Unsigned indices spare them a check for each access."""
    return graph.indptr.astype(np.uint64), graph.indices.astype(np.uint32), graph.data


@subroutine
def _largest_eigenvalue(diagonal: np.ndarray, beside: np.ndarray, size: int) -> float:
    """Of a tridiagonal matrix with eigenvalues in [-1, 1], by bisection on its pivots' signs."""
    low, high = -1.0, 1.0
    for _ in range(20):
        middle, pivot = (low + high) / 2, 1.0
        for t in range(size):
            pivot = middle - diagonal[t] - beside[t] ** 2 / pivot
            if pivot <= 0:
                break
        low, high = (middle, high) if pivot <= 0 else (low, middle)
    return high


@in_place
def _measure(
    indptr: np.ndarray,
    indices: np.ndarray,
    weights: np.ndarray,
    labels: np.ndarray,
    order: np.ndarray,
    place: np.ndarray,
    ends: np.ndarray,
    starts: np.ndarray,
    columns: np.ndarray,
    values: np.ndarray,
    work: np.ndarray,
    found: np.ndarray,
) -> None:
    """Lanczos's method on each cluster's own links, which go to `starts`, `columns`, `values`."""
    following, degree, last, now = work[0], work[1], work[2], work[3]
    diagonal, beside = work[4], work[5]
    kept = 0
    for c in range(len(ends)):
        members = range(ends[c - 1] if c else 0, ends[c])
        inner, volume = 1e-100, 1e-50
        for r in members:
            for at in range(indptr[order[r]], indptr[order[r] + 1]):
                volume += weights[at]
                if labels[indices[at]] == c:
                    columns[kept], values[kept] = place[indices[at]], weights[at]
                    degree[r] += weights[at]
                    kept += 1
            starts[r + 1] = kept
            inner += degree[r]
        found[0, c], total = max(1 - inner / volume, 0), 0.0
        for r in members:  # a few loosely attached points are not a cluster of their own
            degree[r] = max(degree[r], 0.5 * inner / len(members), 1e-9)
            total += degree[r]
        steps = 0
        while steps < min(_STEPS, len(members) - 1):
            mean = square = 0.0
            for r in members:
                mean += degree[r] / total * following[r]
            for r in members:
                square += degree[r] * (following[r] - mean) ** 2
            length = math.sqrt(square)
            if length < 1e-7:
                break
            for r in members:
                last[r], now[r] = now[r], (following[r] - mean) / length
            beside[steps], along = length if steps else 0.0, 0.0
            for r in members:
                linked = 0.0
                for at in range(starts[r], starts[r + 1]):
                    linked += values[at] * now[columns[at]]
                following[r] = linked / degree[r] - beside[steps] * last[r]
                along += linked * now[r]
            for r in members:
                following[r] -= along * now[r]
            diagonal[steps] = along
            steps += 1
        found[1, c] = 1 - _largest_eigenvalue(diagonal, beside, steps) if steps else 1.0
