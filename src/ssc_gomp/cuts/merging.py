"""Cut a graph into any number of clusters, by merging small pieces and moving single points.

The aim is the normalised cut: the sum of the clusters' conductances, each the share of a cluster's
links that lead elsewhere. Spectral clustering relaxes the same aim, but its k-means step favours
even sizes. Every cluster is charged some further links to nowhere, so that a few stray points do
not make a perfect one.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._jit import kernel, subroutine
from ..spectral import renumber
from .quality import CHARGE, Quality, arrays, quality

_PIECES = 24  # at least, and four for each cluster
_SWEEPS = 10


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
    most, charge, runs = min(most, size), _charge(degrees), []
    for _ in range(restarts):
        labels = pieces(graph, max(_PIECES, 4 * fewest, most + most // 4), rng)
        runs.append(_descend(*edges, degrees, labels.copy(), fewest, most, charge))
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
        labels = _pair(*edges, degrees, labels, order, enough, charge)
    return labels


def settle(graph: sparse.csr_array, labels: np.ndarray) -> np.ndarray:
    """`labels`, with single points moved for as long as that lowers the cost."""
    degrees, k = graph.sum(axis=1), int(labels.max()) + 1
    charge = _charge(degrees)
    return _descend(*arrays(graph), degrees, labels.copy(), k, k, charge)[0][0].astype(np.int64)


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


@subroutine
def _count(
    indptr: np.ndarray,
    indices: np.ndarray,
    weights: np.ndarray,
    labels: np.ndarray,
    charge: float,
    books: np.ndarray,
    between: np.ndarray,
) -> None:
    """Fill the zeroed `books` and `between` of `_settle`."""
    for c in range(books.shape[1]):
        books[1, c], books[3, c] = charge, 1
    for i in range(len(labels)):
        own, inner, volume = labels[i], 0.0, 0.0
        for at in range(indptr[i], indptr[i + 1]):
            other = labels[indices[at]]
            inner += weights[at] * (other == own)
            volume += weights[at]
            if len(between) and other != own:
                between[own, other] += weights[at]
        books[0, own] += inner
        books[1, own] += volume
        books[2, own] += 1


@kernel
def _pair(
    indptr: np.ndarray,
    indices: np.ndarray,
    weights: np.ndarray,
    degrees: np.ndarray,
    labels: np.ndarray,
    order: np.ndarray,
    enough: int,
    charge: float,
) -> np.ndarray:
    """Join each piece to the one it is most densely linked to, until `enough` are left.

    `order` lists the points piece by piece. Pieces with no links out are joined to each other
    only in a round that finds nothing else to join.
    """
    count = labels.max() + 1
    volume, towards = np.zeros(count), np.zeros(count)
    group, touched = np.arange(count), np.empty(count, np.int64)
    taken = np.zeros(count, np.bool_)
    for i in range(len(labels)):
        volume[labels[i]] += degrees[i]
    left, found = count, 0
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
    if left == count:
        for i in order:
            if left > enough and group[labels[i]] != labels[order[0]]:
                group[labels[i]], left = labels[order[0]], left - 1
    number, joined = np.empty(count, np.int64), np.empty(len(labels), np.int64)
    found = 0
    for c in range(count):
        number[c] = found
        found += group[c] == c
    for i in range(len(labels)):
        joined[i] = number[group[labels[i]]]
    books, none = np.zeros((5, left)), np.zeros((0, 0))
    awake = np.ones(len(labels), np.bool_)
    _count(indptr, indices, weights, joined, charge, books, none)
    _settle(indptr, indices, weights, degrees, joined, awake, books, none, touched)
    return joined


@kernel
def _descend(
    indptr: np.ndarray,
    indices: np.ndarray,
    weights: np.ndarray,
    degrees: np.ndarray,
    labels: np.ndarray,
    fewest: int,
    most: int,
    charge: float,
) -> tuple[np.ndarray, np.ndarray]:
    """Merge the pair of clusters that saves most, let the points settle, and so on."""
    count = labels.max() + 1
    books, between = np.zeros((5, count)), np.zeros((count, count))
    inner, volume, size, changed = books[0], books[1], books[2], books[3]
    awake, touched = np.ones(len(labels), np.bool_), np.empty(count, np.int64)
    partner, saving = np.zeros(count, np.int64), np.zeros(count)
    partitions = np.empty((most - fewest + 1, len(labels)), np.int32)
    costs = np.zeros(most - fewest + 1)
    _count(indptr, indices, weights, labels, charge, books, between)
    for k in range(count, fewest - 1, -1):
        _settle(indptr, indices, weights, degrees, labels, awake, books, between, touched)
        a = -1
        for c in range(count):
            if size[c] == 0:
                continue
            if k <= most:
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
        for i in range(len(labels) if k <= most else 0):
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
            changed[c] = c in (a, b)
        for i in range(len(labels)):
            awake[i] = awake[i] or labels[i] == a or labels[i] == b
            labels[i] = a if labels[i] == b else labels[i]
    return partitions, costs
