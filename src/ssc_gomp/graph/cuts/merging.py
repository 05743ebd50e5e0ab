"""Cut a graph into any number of clusters, by merging small pieces and moving single points.

The aim is the normalised cut: the sum of the clusters' conductances, each the share of a cluster's
links that lead elsewhere. Spectral clustering relaxes the same aim, but its k-means step favours
even sizes. Every cluster is charged some further links to nowhere, so that a few stray points do
not make a perfect one.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..._utils.jit import in_place, subroutine
from ..._utils.rows import renumber
from .quality import CHARGE, Quality, arrays, quality

_PIECES = 24  # at least, and four for each cluster
_SWEEPS = 10
_NONE = np.zeros((0, 0), np.int32)

Edges = tuple[np.ndarray, np.ndarray, np.ndarray]


class Cuts(NamedTuple):
    """A graph's partitions into `fewest`, `fewest` + 1, ... clusters, and their normalised cuts."""

    graph: sparse.csr_array
    fewest: int
    labels: np.ndarray
    costs: np.ndarray
    probe: np.ndarray  # a value for each point that is about constant on the finest pieces

    def at(self, k: int) -> np.ndarray:
        """The partition into k clusters, or the finest if there is none."""
        return renumber(self.labels[min(k - self.fewest, len(self.labels) - 1)])

    def quality(self, labels: np.ndarray) -> Quality:
        """Of any partition, in this graph."""
        return quality(self.graph, labels, self.probe)


def cut(
    graph: sparse.csr_array, fewest: int, most: int, rng: np.random.Generator, restarts: int = 1
) -> Cuts:
    """For each count from `fewest` to `most`, the cheapest of `restarts` partitions."""
    edges, degrees, size = arrays(graph), graph.sum(axis=1), graph.shape[0]
    most, runs = min(most, size), []
    for _ in range(restarts):
        labels = pieces(graph, max(_PIECES, 4 * fewest, most + most // 4), rng)
        runs.append(_descend(edges, degrees, labels, fewest, most))
    partitions, costs = map(np.array, zip(*runs, strict=True))
    best = costs.argmin(axis=0), np.arange(most - fewest + 1)
    probe = rng.standard_normal(size)[labels] + 0.1 * rng.standard_normal(size)
    return Cuts(graph, fewest, partitions[best], costs[best], probe)


def pieces(graph: sparse.csr_array, enough: int, rng: np.random.Generator) -> np.ndarray:
    """At most `enough` well-knit pieces, from joining the points pair by pair."""
    edges, degrees = arrays(graph), graph.sum(axis=1)
    labels, charge = np.arange(len(degrees)), _charge(degrees)
    while (count := labels.max() + 1) > enough:
        volumes = np.bincount(labels, degrees)
        turn = np.argsort(volumes * rng.uniform(0.5, 1, count)).argsort()
        order = np.argsort(turn[labels], kind="stable")
        group, touched = np.arange(count), np.empty(count, np.int64)
        work = np.zeros(count), np.zeros(count, bool), touched
        _pair(*edges, labels, order, enough, volumes, group, *work)
        if (kept := group == np.arange(count)).all():  # no piece has a link out
            first, *others = labels[order[np.append(True, np.diff(labels[order]) != 0)]]
            group[others[: count - enough]], kept[others[: count - enough]] = first, False
        labels = (np.cumsum(kept) - 1)[group[labels]]
        _move(edges, degrees, labels, charge)
    return labels


def settle(graph: sparse.csr_array, labels: np.ndarray) -> np.ndarray:
    """`labels`, with single points moved for as long as that lowers the cost."""
    degrees, labels = graph.sum(axis=1), labels.astype(np.int64)
    _move(arrays(graph), degrees, labels, _charge(degrees))
    return labels


def _descend(
    edges: Edges, degrees: np.ndarray, labels: np.ndarray, fewest: int, most: int
) -> tuple[np.ndarray, np.ndarray]:
    """The partitions on the way from `labels` down to `fewest` clusters, and their costs."""
    partitions = np.empty((most - fewest + 1, len(labels)), np.int32)
    return partitions, _move(edges, degrees, labels.copy(), _charge(degrees), fewest, partitions)


def _move(
    edges: Edges,
    degrees: np.ndarray,
    labels: np.ndarray,
    charge: float,
    fewest: int = 0,
    partitions: np.ndarray = _NONE,
) -> np.ndarray:
    """Settle `labels` in place. With room for `partitions`, go on to merge down to `fewest`."""
    count, costs = int(labels.max()) + 1, np.zeros(len(partitions))
    books, between = np.zeros((6, count)), np.zeros((count, count) if fewest else (0, 0))
    books[1], books[3] = charge, 1
    work = np.ones(len(labels), bool), books, between, np.zeros((2, count), np.int64)
    _merge(*edges, degrees, labels, *work, charge, fewest, partitions, costs)
    return costs


def _charge(degrees: np.ndarray) -> float:
    return float(CHARGE * degrees.mean() + 1e-12)


@subroutine
def _settle(
    indptr: np.ndarray,
    indices: np.ndarray,
    weights: np.ndarray,
    degrees: np.ndarray,
    labels: np.ndarray,
    awake: np.ndarray,
    books: np.ndarray,
    between: np.ndarray,
    touched: np.ndarray,
) -> None:
    """Move the points that are `awake`, and then their neighbours, while that lowers the cost.

    The rows of `books` hold each cluster's inner weight, charged volume and size, a mark that it
    changed, and scratch space. `between` has the weight between clusters, unless it is empty.
    """
    inner, volume, size, changed, towards = books[0], books[1], books[2], books[3], books[4]
    for _ in range(_SWEEPS):
        moves = 0
        for i in range(len(labels)):
            if not awake[i] or size[labels[i]] == 1:
                continue
            awake[i], own, found = False, labels[i], 0
            for at in range(indptr[i], indptr[i + 1]):
                c = labels[indices[at]]
                if towards[c] == 0:
                    touched[found] = c
                    found += 1
                towards[c] += weights[at]
            left = (inner[own] - 2 * towards[own]) / (volume[own] - degrees[i])
            best, most = own, inner[own] / volume[own] - left + 1e-12
            for c in touched[:found]:
                gain = (inner[c] + 2 * towards[c]) / (volume[c] + degrees[i]) - inner[c] / volume[c]
                if c != own and gain > most:
                    best, most = c, gain
            if best != own:
                labels[i], moves = best, moves + 1
                for c, sign in ((own, -1), (best, 1)):
                    inner[c] += 2 * sign * towards[c]
                    volume[c] += sign * degrees[i]
                    size[c] += sign
                    changed[c] = 1
                    for other in touched[: found if len(between) else 0]:
                        between[c, other] += sign * towards[other]
                        between[other, c] += sign * towards[other]
                for at in range(indptr[i], indptr[i + 1]):
                    awake[indices[at]] = True
            for c in touched[:found]:
                towards[c] = 0
        if not moves:
            break


@in_place
def _pair(
    indptr: np.ndarray,
    indices: np.ndarray,
    weights: np.ndarray,
    labels: np.ndarray,
    order: np.ndarray,
    enough: int,
    volume: np.ndarray,
    group: np.ndarray,
    towards: np.ndarray,
    taken: np.ndarray,
    touched: np.ndarray,
) -> None:
    """Put each piece in the `group` of the one it is most densely linked to, until `enough` remain.

    `order` lists the points piece by piece.
    """
    left, found = len(group), 0
    for position in range(len(order)):
        i = order[position]
        own = labels[i]
        if taken[own] or left == enough:
            continue
        for at in range(indptr[i], indptr[i + 1]):
            c = group[labels[indices[at]]]
            if towards[c] == 0:
                touched[found] = c
                found += 1
            towards[c] += weights[at]
        if position + 1 < len(order) and labels[order[position + 1]] == own:
            continue
        best, most = own, 0.0
        for c in touched[:found]:
            if c != own and towards[c] > most * volume[c]:
                best, most = c, towards[c] / volume[c]
            towards[c] = 0
        found = 0
        if best != own:
            group[own], taken[own], taken[best], left = best, True, True, left - 1
            volume[best] += volume[own]


@in_place
def _merge(
    indptr: np.ndarray,
    indices: np.ndarray,
    weights: np.ndarray,
    degrees: np.ndarray,
    labels: np.ndarray,
    awake: np.ndarray,
    books: np.ndarray,
    between: np.ndarray,
    numbers: np.ndarray,
    charge: float,
    fewest: int,
    partitions: np.ndarray,
    costs: np.ndarray,
) -> None:
    """Let the points settle, merge the pair of clusters that saves most, and so on."""
    inner, volume, size, changed, saving = books[0], books[1], books[2], books[3], books[5]
    count, partner = len(inner), numbers[1]
    for i in range(len(labels)):
        own, inside = labels[i], 0.0
        for at in range(indptr[i], indptr[i + 1]):
            other = labels[indices[at]]
            inside += weights[at] * (other == own)
            if fewest and other != own:
                between[own, other] += weights[at]
        inner[own] += inside
        volume[own] += degrees[i]
        size[own] += 1
    for k in range(count, fewest - 1, -1):
        _settle(indptr, indices, weights, degrees, labels, awake, books, between, numbers[0])
        if not fewest:
            break
        a, wanted = -1, k - fewest < len(costs)
        for c in range(count):
            if size[c] == 0:
                continue
            if wanted:
                costs[k - fewest] += 1 - inner[c] / volume[c]
            if changed[c] or changed[partner[c]]:
                saving[c] = -np.inf
                for d in range(count):
                    if d != c and size[d]:
                        both = inner[c] + inner[d] + 2 * between[c, d]
                        gain = both / (volume[c] + volume[d] - charge) - inner[d] / volume[d]
                        if gain > saving[c]:
                            partner[c], saving[c] = d, gain
                saving[c] -= inner[c] / volume[c]
            if a < 0 or saving[c] > saving[a]:
                a = c
        for i in range(len(labels) if wanted else 0):
            partitions[k - fewest, i] = labels[i]
        if k == fewest:
            break
        b = partner[a]
        inner[a] += inner[b] + 2 * between[a, b]
        volume[a] += volume[b] - charge
        size[a], size[b] = size[a] + size[b], 0
        for c in range(count):
            between[a, c] += between[b, c]
            between[c, a] = between[a, c]
            changed[c] = (c == a) | (c == b)
        for i in range(len(labels)):
            awake[i] |= (labels[i] == a) | (labels[i] == b)
            labels[i] = a if labels[i] == b else labels[i]
