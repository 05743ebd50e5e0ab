"""Score graphs without labels, count their clusters, and let the best ones vote."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..spectral import kmeans, leading_eigenpairs
from .coordinates import eigenpairs, to_sphere

SPARE = 3  # eigenvalues beyond the clusters' own that say how well each cluster holds together
_CLEAN = 0.003  # a leak below this is as good as none
_SHARPNESS = 4  # a vote weighs as this power of the score


class Spectrum(NamedTuple):
    """The smallest eigenvalues of a graph's normalised Laplacian, rising, and their vectors."""

    values: np.ndarray
    vectors: np.ndarray

    @classmethod
    def of(
        cls, graph: sparse.csr_array, count: int, rng: np.random.Generator, threads: int = 1
    ) -> "Spectrum":
        count = min(count, graph.shape[0])
        values, vectors = leading_eigenpairs(graph, count, rng, threads=threads)
        return cls(np.maximum(1 - values, 0), vectors)


class Verdict(NamedTuple):
    """A graph's partition into k clusters, and how convincing it is."""

    labels: np.ndarray
    embedding: np.ndarray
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

    By Cheeger's inequality the root of the next eigenvalues gauges the cheapest further cut. The
    ratio does not favour sparse or dense graphs, nor chains, which are cheap to cut anywhere. The
    balance marks down a partition that spends clusters on islands.
    """
    embedding = to_sphere(spectrum.vectors[:, :k])
    labels = kmeans(embedding, k, rng, restarts=2)
    leak = float(leaks(graph, labels).mean())
    further = math.sqrt(spectrum.values[k : k + SPARE].mean())
    return Verdict(labels, embedding, leak, further / (leak + _CLEAN) * balance(labels))


def votes(scores: Sequence[float], voters: int) -> dict[int, float]:
    """The positions of the best scores, best first, and their shares of the vote."""
    best = np.argsort(-np.array(scores), kind="stable")[:voters]
    weights = np.maximum(np.array(scores)[best], 1e-12) ** _SHARPNESS
    shares = weights / weights.sum()
    kept = shares >= 0.01
    return dict(zip(best[kept].tolist(), (shares[kept] / shares[kept].sum()).tolist(), strict=True))


def consensus(
    embeddings: Sequence[np.ndarray],
    shares: Sequence[float],
    rng: np.random.Generator,
    threads: int,
) -> np.ndarray:
    """k-means in the k directions that the embeddings have most in common.

    Summing the graphs would let one bad graph's edges spoil the rest. Here a split survives only
    if most of the vote is for it.
    """
    k = embeddings[0].shape[1]
    joint = np.hstack([math.sqrt(s) * e for s, e in zip(shares, embeddings, strict=True)])
    values, axes = eigenpairs(joint.T @ joint)
    common = joint @ (axes[:, :k] / np.sqrt(values[:k]))
    return kmeans(to_sphere(common), k, rng, threads=threads)


def count_clusters(spectra: Sequence[np.ndarray]) -> int:
    """The count, from 2 up, at which the graphs' eigenvalues jump most.

    The k-th relative gap of a graph without structure shrinks as k grows, which the root of k
    makes up for.
    """
    values = np.array(spectra)
    counts = np.arange(2, values.shape[1])
    jumps = np.diff(values[:, 1:]) / (values[:, 1:-1] + 0.01)
    return int(counts[np.argmax(counts * (jumps**2).sum(axis=0))])
