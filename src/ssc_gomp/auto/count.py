"""Estimate the number of clusters.

Sharp evidence comes first: a gap in the links' lengths, pieces that merge into the same subspaces
from any start, or a count after which the next cut costs much more than the last.

Most real classes are diffuse, and show none of these. Their count is the one at which different
methods agree most on a partition of high modularity. That alone would miss small or many clusters.
"""

from collections.abc import Callable, Iterable, Sequence
from itertools import chain, zip_longest
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._utils.rows import to_sphere
from ..graph.cuts.graphs import unweighted
from ..graph.cuts.merging import Cuts
from ..graph.cuts.quality import (
    adjusted_rand,
    agreement,
    evenness,
    imbalance,
    modularity,
    roundness,
)
from ..graph.cuts.spectral import eigenvectors
from ..graph.spectral import kmeans
from ..graph.spectral.components import components
from ..model.mixture import Mixture
from .criteria import NO_GAIN

MOST = 480  # clusters, unless a gap sets them apart
_FREE = 0.04  # cuts that cost less than this are all but equal
_BAND = 1.3  # of counts within this factor, only the one with the largest jump is examined
# Of the jump, the evenness, the imbalance, and the logarithms of the gain, the conductance and k.
_WEIGHTS = np.array([1, 0.2, -0.18, 0.4, -0.045, -0.02])
_NO_JUMP, _JUMP, _SEPARATE = 0.06, 0.15, 0.4  # between the two jumps it takes this separation
_NEARLY = 0.03  # in merit
_SAME = 0.95  # agreement
_APART = 1.5  # the separation of clusters that stand whether or not they are subspaces
_ROUND = 2.5  # a merit that only round clusters reach
_HINT = 0.1  # decides among counts that nearly tie
_FEWER = 0.02  # few classes are commoner than many
_DIFFUSE = (*range(2, 13), 14, 16, 19, 22, 26, 30)


class Count(NamedTuple):
    k: int
    others: tuple[int, ...] = ()  # that fit nearly as well, best first
    labels: np.ndarray | None = None  # if a gap or the subspaces settled those too
    gap: bool = False
    looks: Sequence[int] = ()  # the value of `counts_`, if it came with the estimate


def estimate_count(
    graphs: Sequence[Cuts],
    fit: Callable[[int], Mixture | None],
    most: int,
    directional: bool,
    wide: Sequence[Cuts],
    apart: np.ndarray | None,
    coarse: Cuts | None,
    centred: np.ndarray,
    nested: bool,
    rng: np.random.Generator,
) -> Count:
    """From 1 to `most`. `fit` gives the subspace model in the features of the i-th graph.

    Unless the points are `directional`, that model may miss what sets the clusters apart. `wide`
    are the graphs with so many links that only a real gap breaks them, and `apart` the clusters
    beyond a gap. In `nested` kinds of data the sharpest cut often parts only families of classes.
    """
    count, sharp = _sharp(graphs, fit, most, directional, wide)
    jumps = jump_counts(graphs, most)
    if count.labels is not None and apart is None and count.k == next(iter(jumps)):
        return count  # the graphs and the subspaces agree
    coarse = coarse or min(wide or graphs, key=lambda c: np.log(c.costs[2:12] + _FREE).sum())
    merits = rank_diffuse(graphs, coarse.graph, centred, rng, count.k) or {count.k: 0.0}
    best, *rest = merits
    others = tuple(k for k in rest if merits[k] > merits[best] - _NEARLY)[:3]
    first = count.k
    # Subspaces may fit the halves of a round cluster a little better than the whole.
    halved = merits[best] > _ROUND and best < count.k < 1.5 * best
    if not sharp or halved or (nested and count.labels is None and count.k < best):
        count = Count(best, others)
    if apart is not None and apart.max() + 1 >= count.k:
        count = Count(int(apart.max()) + 1, (), apart, gap=True)
    return count._replace(looks=worth_a_look([count.k, first], merits, jumps))


def rank_diffuse(
    graphs: Sequence[Cuts],
    graph: sparse.csr_array,
    centred: np.ndarray,
    rng: np.random.Generator,
    hint: int = 0,
) -> dict[int, float]:
    """The merit of each small count, best first. That with the best jump is a `hint`."""
    hint = hint if 4 < hint <= _DIFFUSE[-1] else 0  # the first few jumps are often those of islands
    counts = sorted({*_DIFFUSE, hint} - {0})
    counts, graph = [k for k in counts if k <= len(centred) // 5], unweighted(graph)
    vectors, merits = eigenvectors(graph, max(counts, default=1) + 1, rng), {}
    for k in counts:
        labels = kmeans(to_sphere(vectors[:, :k]), k, rng, restarts=2)
        centres = kmeans(to_sphere(centred[:, :-1]), k, rng, restarts=2)
        alike = np.mean([adjusted_rand(labels, cuts.at(k)) for cuts in graphs])
        merits[k] = modularity(graph, labels) + alike + adjusted_rand(labels, centres) / 3
        merits[k] += 4 * roundness(centred, centres) - _FEWER * np.log(k) ** 2 + _HINT * (k == hint)
    return dict(sorted(merits.items(), key=lambda item: -item[1]))


def jump_counts(graphs: Sequence[Cuts], most: int) -> dict[int, np.ndarray]:
    """For the best count of each band, best first, the jump in each graph."""
    costs, counts = np.array([cuts.costs for cuts in graphs]), np.arange(2, most + 1)
    jumps, bands = (
        np.array([_jumps(costs, int(k)) for k in counts]),
        np.log(counts) // np.log(_BAND),
    )
    order = np.argsort(-jumps.mean(axis=1), kind="stable")
    firsts = order[np.sort(np.unique(bands[order], return_index=True)[1])]
    return {int(counts[i]): jumps[i] for i in firsts}


def worth_a_look(first: Sequence[int], *rankings: Iterable[int]) -> list[int]:
    """Up to eight counts, from each ranking in turn, that differ by more than a tenth."""
    taken: list[int] = []
    for k in filter(None, chain(first, *zip_longest(*rankings))):
        if all(abs(k - other) > 0.1 * max(k, other) for other in taken):
            taken.append(k)
    return taken[:8]


def _sharp(
    graphs: Sequence[Cuts],
    fit: Callable[[int], Mixture | None],
    most: int,
    directional: bool,
    wide: Sequence[Cuts],
) -> tuple[Count, bool]:
    """The count with the best jump, or that of the subspaces, and whether it stands out."""
    costs, jumps = np.array([cuts.costs for cuts in graphs]), jump_counts(graphs, most)
    mixture = fit(int(np.max([*jumps.values()], axis=0).argmax()))

    def leaders(k: int) -> list[Cuts]:
        """The graphs whose next cut is dearest against those made."""
        ratios = (costs[:, k] - costs[:, k - 1]) / (costs[:, k - 1] / k + 0.003)
        return [graphs[i] for i in np.argsort(-ratios, kind="stable")[:4]]

    def examine(k: int) -> tuple[float, float]:
        cuts = [(one.quality(labels := one.at(k)), labels) for one in leaders(k)]
        quality, labels = max(cuts, key=lambda cut: cut[0].separation)
        gain = max(mixture.gain(labels), 0) if mixture and directional else 0
        logs = np.log([gain + NO_GAIN, quality.conductances.mean() + 0.01, k])
        evidence = [jumps[k].mean(), evenness(labels), imbalance(labels), *logs]
        return float(_WEIGHTS @ evidence), quality.separation

    found = {k: examine(k) for k in jumps}
    k, *rest = sorted(found, key=lambda k: -found[k][0])
    (merit, separation), jump = found[k], jumps[k].mean()
    sharp = jump > (_NO_JUMP if separation > _SEPARATE else _JUMP)
    # Long thin clusters are so cheap to cut anywhere that no count stands out.
    if not sharp and 1 < (parts := _parts(wide)) <= most:
        return Count(parts), True
    flat = _subspaces(leaders(k), mixture, k) if mixture else None
    weak = directional and separation < _APART
    if mixture and flat is not None and (weak or flat.max() + 1 >= 0.9 * k):
        if mixture.clutter(flat) is not None:
            return Count(int(flat.max())), True
        return Count(int(flat.max()) + 1, (), flat), True
    others = tuple(other for other in rest if found[other][0] > merit - _NEARLY)[:3]
    return Count(k, others), sharp


def _parts(graphs: Sequence[Cuts]) -> int:
    """The most components of a graph that falls apart, rather than just shedding an island."""
    found = (np.bincount(components(cuts.graph)[1]) for cuts in graphs)
    return max((int((n > 1).sum()) for n in found if n.max() < 2 / 3 * n.sum()), default=1)


def _jumps(costs: np.ndarray, k: int) -> np.ndarray:
    """By graph, the logarithm of the cost of the next cuts over that of the last ones."""

    def jump(width: int) -> np.ndarray:
        low, high = max(k - width, 1), min(k + width, costs.shape[1])
        before = (costs[:, k - 1] - costs[:, low - 1]) / (k - low)
        after = (costs[:, high - 1] - costs[:, k - 1]) / (high - k)
        return np.log((np.maximum(after, 0) + _FREE) / (np.maximum(before, 0) + _FREE))

    return (jump(1) + jump(1 + k // 8)) / 2


def _subspaces(graphs: Sequence[Cuts], mixture: Mixture, k: int) -> np.ndarray | None:
    """The partition that two graphs' pieces both merge into, if there is one."""
    pieces = graphs[0].at(2 * k + 8)
    first = mixture.merge(pieces)
    if first.max() + 1 > 0.75 * (pieces.max() + 1):
        return None
    second = mixture.merge(graphs[:2][-1].at(2 * first.max() + 6))
    first, second = (mixture.without_offshoots(labels) for labels in (first, second))
    # Subgroups of a cluster agree with it too, but more pieces leave more of them.
    same = abs(first.max() - second.max()) <= 1 + first.max() // 20
    if not same or agreement(first, second) <= _SAME:
        return None
    return max(first, second, key=mixture.gain)
