"""How well a partition fits a graph: few links between clusters, and no cheap cut inside one."""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._jit import kernel, subroutine
from .cuts import CHARGE, arrays

_STEPS = 16  # of Lanczos's method
_CLEAN, _LOOSE = 0.005, 0.002  # smaller leaks and cohesions are all but equal


class Profile(NamedTuple):
    """By cluster: the share of its links that lead elsewhere, its cohesion, and its size.

    The cohesion is the second eigenvalue of the Laplacian of the cluster's own graph. By Cheeger's
    inequality, no cut inside the cluster leaks less than half of it.
    """

    leaks: np.ndarray
    cohesions: np.ndarray
    sizes: np.ndarray

    def first(self, k: int) -> "Profile":
        return Profile(*(values[:k] for values in self))

    @property
    def separation(self) -> float:
        """The logarithm of cohesion over leak, averaged over the clusters."""
        leaks = self.leaks + CHARGE / self.sizes * (1 - self.leaks) + _CLEAN
        return float(np.log((np.minimum(self.cohesions, 1) + _LOOSE) / leaks).mean())


def profile(graph: sparse.csr_array, labels: np.ndarray, probe: np.ndarray) -> Profile:
    """The search for each cluster's cheapest cut starts from `probe`, a value for each point."""
    order, sizes = np.argsort(labels, kind="stable"), np.bincount(labels)
    leaks, cohesions = _profile(*arrays(graph), labels, order, np.cumsum(sizes), probe)
    return Profile(leaks, cohesions, sizes)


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


@kernel
def _profile(
    indptr: np.ndarray,
    indices: np.ndarray,
    weights: np.ndarray,
    labels: np.ndarray,
    order: np.ndarray,
    ends: np.ndarray,
    probe: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    size, k = len(labels), len(ends)
    leak, cohesion = np.zeros(k), np.zeros(k)
    place, starts = np.empty(size, np.uint32), np.zeros(size + 1, np.uint64)
    columns, values = np.empty(len(weights), np.uint32), np.empty(len(weights))
    degree, last, now, following = np.zeros(size), np.zeros(size), np.zeros(size), np.zeros(size)
    diagonal, beside = np.zeros(_STEPS), np.zeros(_STEPS + 1)
    for r in range(size):
        place[order[r]] = r
    kept = 0
    for c in range(k):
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
        leak[c], total = max(1 - inner / volume, 0), 0.0
        for r in members:  # a few loosely attached points are not a cluster of their own
            degree[r] = max(degree[r], 0.5 * inner / len(members), 1e-9)
            following[r] = probe[order[r]]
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
        cohesion[c] = 1 - _largest_eigenvalue(diagonal, beside, steps) if steps else 1.0
    return leak, cohesion
