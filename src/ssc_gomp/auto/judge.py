"""Score graphs, and count their clusters, without labels."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..spectral import kmeans, leading_eigenpairs
from .coordinates import to_sphere

CLEAN = 0.003  # a leak below this is as good as none
_FLOOR = 0.01  # eigenvalues below this are all but equal
_SPLIT = 1.5  # the jump that falling into exactly so many pieces is worth
_LOW = 0.15  # an eigenvalue that may still be a cluster's own
_SHORTLIST = 5
_NEXT = 3  # eigenvalues, beyond the clusters' own, that say how well the clusters hold together


def wanted(k: int) -> int:
    """The eigenpairs that are needed to judge, and vote on, k clusters."""
    return k + min(_NEXT + k // 4, 6)


class Spectrum(NamedTuple):
    """The smallest eigenvalues of a graph's normalised Laplacian, rising, and their vectors."""

    values: np.ndarray
    vectors: np.ndarray

    @classmethod
    def of(
        cls,
        graph: sparse.csr_array,
        count: int,
        rng: np.random.Generator,
        threads: int = 1,
        rough: bool = False,
    ) -> "Spectrum":
        """With `rough`, vectors beyond a wide gap are not followed to convergence."""
        count = min(count, graph.shape[0])
        values, vectors = leading_eigenpairs(graph, count, rng, gaps_only=rough, threads=threads)
        return cls(np.maximum(1 - values, 0), vectors)


class Verdict(NamedTuple):
    """A graph's partition into k clusters, and how convincing it is."""

    graph: sparse.csr_array
    spectrum: Spectrum
    labels: np.ndarray
    leak: float
    score: float


def leaks(graph: sparse.csr_array, labels: np.ndarray) -> np.ndarray:
    """For each cluster, the share of its edges' weight that goes to other clusters."""
    own, k = np.repeat(labels, np.diff(graph.indptr)), labels.max() + 1
    total = np.bincount(own, graph.data, k)
    outside = np.bincount(own, graph.data * (own != labels[graph.indices]), k)
    return np.divide(outside, total, out=np.ones(k), where=total > 0)


def balance(labels: np.ndarray) -> float:
    """The geometric over the arithmetic mean of the cluster sizes: 1 if they are equal."""
    sizes = np.bincount(labels)
    return math.exp(np.log(sizes).mean()) / sizes.mean()


def judge(graph: sparse.csr_array, spectrum: Spectrum, k: int, rng: np.random.Generator) -> Verdict:
    """Cut the graph in k, and compare the cost of a further cut with the cost of these.

    By Cheeger's inequality a further cut costs between the next eigenvalue and its root, up to
    constants. The power taken here lies halfway. The balance marks down a partition that spends
    clusters on islands.
    """
    values, vectors = spectrum.values[: wanted(k)], spectrum.vectors[:, : wanted(k)]
    labels = kmeans(to_sphere(vectors[:, :k]), k, rng, restarts=2)
    leak = float(leaks(graph, labels).mean())
    score = values[k : k + _NEXT].mean() ** 0.75 / (leak + CLEAN) * balance(labels)
    return Verdict(graph, Spectrum(values, vectors), labels, leak, float(score))


def are_level(spectra: Sequence[Spectrum], count: int) -> bool:
    """Whether many graphs' first `count` eigenvalues are low and flat, as among more clusters."""
    middle, last = np.array([spectrum.values[[count // 2, count]] for spectrum in spectra]).T
    return bool(np.mean(last < np.minimum(_LOW, 2 * middle + 1e-6)) > 1 / 3)


def count_clusters(spectra: Sequence[Spectrum], most: int, rng: np.random.Generator) -> int:
    """The count, from 2 to `most`, after which the graphs' eigenvalues jump most.

    Relative gaps shrink as the count grows, even without structure, which the count's root makes
    up for. Thin clusters have small eigenvalues of their own, and no jump, but the graphs fall
    apart between them. The balance marks down a count that only sets islands apart.
    """
    jumps = np.diff(np.log([spectrum.values[: most + 1] + _FLOOR for spectrum in spectra]))
    counts = np.arange(2, most + 1)
    pieces = np.array([(spectrum.values < 1e-7).sum() for spectrum in spectra])
    split = _SPLIT * (pieces[:, None] == counts).mean(axis=0)
    evidence = np.maximum(jumps[:, 1:].mean(axis=0), split) * np.sqrt(counts)

    def merit(k: int) -> float:
        vectors = spectra[int(jumps[:, k - 1].argmax())].vectors[:, :k]
        return evidence[k - 2] * balance(kmeans(to_sphere(vectors), k, rng, restarts=2))

    return max(counts[np.argsort(-evidence, kind="stable")[:_SHORTLIST]].tolist(), key=merit)
