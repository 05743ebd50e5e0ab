"""The partitions that are put to the choice: each graph's own, and other ways to read the best."""

from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._threads import parallel_map
from ..spectral import kmeans, leading_eigenpairs, renumber
from ..subspace.coordinates import eigenpairs, to_sphere
from ..subspace.mixture import Mixture
from .cuts import Levels, cut, pieces, settle
from .separation import Profile, profile

SPARE = 2  # clusters beyond k, which the subspaces may choose among
_COARSE = 20_000  # points, above which eigenvectors come from a coarser graph
_PIECE, _SMOOTHING = 16, 8  # its points for each node, and the steps that hide their borders


class Reading(NamedTuple):
    """A graph, cut into several numbers of clusters."""

    graph: sparse.csr_array
    levels: Levels
    probe: np.ndarray  # a value for each point that is about constant on the finest pieces

    @classmethod
    def of(
        cls,
        graph: sparse.csr_array,
        fewest: int,
        most: int,
        rng: np.random.Generator,
        restarts: int = 1,
    ) -> "Reading":
        size = graph.shape[0]
        levels = cut(graph, fewest, min(most, size), rng, restarts)
        probe = rng.standard_normal(size)[levels.pieces] + 0.1 * rng.standard_normal(size)
        return cls(graph, levels, probe)

    def profile(self, labels: np.ndarray) -> Profile:
        return profile(self.graph, labels, self.probe)


class Proposal(NamedTuple):
    """k clusters. `clutter` marks points that lie in no subspace, and were only handed out."""

    labels: np.ndarray
    clutter: np.ndarray | None = None


def spawn(rng: np.random.Generator, count: int) -> list[np.random.Generator]:
    """A generator for each task, so that the threads' order changes nothing."""
    return np.random.default_rng(rng.integers(2**63)).spawn(count)


def spectral(graph: sparse.csr_array, k: int, rng: np.random.Generator) -> np.ndarray:
    """Spectral clustering that is not misled by islands.

    An island takes up an eigenvector, and pushes a cluster's own past the first k. So a few more
    are taken. Once the rows have unit length, the island's direction is among the weakest.
    """
    count = min(k + min(2 + k // 3, 6), graph.shape[0])
    if graph.shape[0] > max(_COARSE, 100 * count):
        vectors = _coarse_eigenvectors(graph, count, rng)
    else:
        vectors = leading_eigenpairs(graph, count, rng, gaps_only=True)[1]
    rows = to_sphere(vectors * np.where(np.arange(count) < k, 1, 0.5))
    energy, axes = eigenpairs(rows.T @ rows)
    return kmeans(to_sphere(rows @ (axes[:, :k] / np.sqrt(energy[:k]))), k, rng, restarts=3)


def _coarse_eigenvectors(
    graph: sparse.csr_array, count: int, rng: np.random.Generator
) -> np.ndarray:
    """Those of the graph between small pieces, spread over the points and smoothed."""
    size = graph.shape[0]
    piece = pieces(graph, size // _PIECE, rng)
    members = sparse.csr_array((np.ones(size), piece, np.arange(size + 1)))
    coarse = sparse.csr_array(members.T @ (graph @ members))
    vectors = leading_eigenpairs(coarse, count, rng, gaps_only=True)[1]
    values = (vectors / np.sqrt(coarse.sum(axis=1) + 1e-300)[:, None])[piece]
    degrees = graph.sum(axis=1)[:, None] + 1e-300
    for _ in range(_SMOOTHING):
        values = graph @ values / degrees
    return values * np.sqrt(degrees)


def from_graphs(
    readings: Sequence[Reading], k: int, rng: np.random.Generator, threads: int
) -> list[Proposal]:
    """The few partitions that are worth their time on large graphs."""
    graphs, rngs = [_joint(readings), readings[0].graph], spawn(rng, 2)
    found = parallel_map(
        lambda i: settle(graphs[1], renumber(spectral(graphs[i], k, rngs[i]))), range(2), threads
    )
    return _distinct([*(reading.levels.at(k) for reading in readings), *found], k)


def _joint(readings: Sequence[Reading]) -> sparse.csr_array:
    joint: sparse.csr_array = sum(
        reading.graph / (reading.graph.data.sum() or 1) for reading in readings
    )
    joint.sum_duplicates()  # or `power` would sort it in place while other threads read it
    return joint


def _distinct(partitions: Iterable[np.ndarray], k: int) -> list[Proposal]:
    everything = map(renumber, partitions)
    distinct = {labels.tobytes(): labels for labels in everything if len(np.unique(labels)) == k}
    return [*map(Proposal, distinct.values())]


def propose(
    readings: Sequence[Reading],
    mixture: Mixture,
    k: int,
    rng: np.random.Generator,
    threads: int,
    without: Collection[str],
) -> list[Proposal]:
    """Distinct partitions into k clusters, from the `readings` of the best graphs, best first."""
    partitions = [reading.levels.at(k) for reading in readings]
    beside_clutter = _beside_clutter(readings[0].levels.at(k + 1), mixture, k)
    if len(readings) > 2 and all(np.array_equal(labels, partitions[0]) for labels in partitions):
        return [Proposal(partitions[0]), *beside_clutter]
    joint = _joint(readings)

    def refined(labels: np.ndarray) -> list[np.ndarray]:
        return [] if "refinement" in without else [mixture.improve(labels, k)]

    def by_eigenvectors(rng: np.random.Generator) -> list[np.ndarray]:
        labels = spectral(joint, k, rng)
        return [labels, *refined(labels)]

    def by_centres(rng: np.random.Generator) -> list[np.ndarray]:
        labels = kmeans(mixture.points, k, rng, restarts=3)
        return [labels, settle(readings[0].graph, labels)]

    ways: list[Callable[[np.random.Generator], list[np.ndarray]]] = [
        lambda _: refined(readings[0].levels.at(k + SPARE)),
        lambda _: refined(partitions[:2][-1]),
        # Squared weights favour the nearest neighbours, and so the smallest clusters.
        lambda rng: [cut(g, k, k, rng, restarts=2).at(k) for g in (joint, joint.power(2))],
    ]
    if "spectral" not in without:
        ways += [by_eigenvectors, lambda rng: [spectral(readings[0].graph, k, rng)]]
    if "compactness" not in without:
        ways.append(by_centres)
    rngs = spawn(rng, len(ways))
    found = parallel_map(lambda i: ways[i](rngs[i]), range(len(ways)), threads)
    return [*_distinct(chain(partitions, *found), k), *beside_clutter]


def _beside_clutter(labels: np.ndarray, mixture: Mixture, k: int) -> list[Proposal]:
    """Scattered points link up among themselves, and would use up one of the k clusters."""
    if labels.max() < k or (void := mixture.clutter(labels)) is None:
        return []
    clutter, kept = labels == void, labels - (labels > void)
    table = np.delete(mixture.likelihoods(labels), void, axis=1)
    return [Proposal(np.where(clutter, table.argmax(axis=1), kept), clutter)]
