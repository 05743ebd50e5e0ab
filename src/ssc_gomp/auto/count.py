"""Estimate the number of clusters.

The graphs speak first: a count is plausible if the next cut costs much more than the last. Where
the points do lie in subspaces, these then settle it exactly. Too many pieces merge into the same
subspaces from any start, while the pieces of curved clusters each fit better alone.

Long thin clusters are so cheap to cut anywhere that no count stands out. Then the gaps decide.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..cuts.merging import Cuts
from ..cuts.quality import agreement, evenness, imbalance
from ..model.mixture import Mixture
from ..spectral.components import components
from .criteria import NO_GAIN

MOST = 480
_FREE = 0.04  # cuts that cost less than this are all but equal
_BAND = 1.3  # of counts within this factor, only the one with the largest jump is examined
# Of the jump, the evenness, the imbalance, and the logarithms of the gain, the conductance and k.
_WEIGHTS = np.array([1, 0.2, -0.18, 0.4, -0.045, -0.02])
_NEARLY = 0.04  # in merit
_NO_JUMP = 0.08
_SAME = 0.95  # agreement
_APART = 1.5  # the separation of clusters that stand whether or not they are subspaces


class Count(NamedTuple):
    k: int
    others: tuple[int, ...] = ()  # that fit nearly as well, best first
    labels: np.ndarray | None = None  # of the subspaces, if they settled it


def estimate_count(
    graphs: Sequence[Cuts],
    fit: Callable[[int], Mixture | None],
    most: int,
    directional: bool,
    wide: Sequence[sparse.csr_array],
) -> Count:
    """From 1 to `most`. `fit` gives the subspace model in the features of the i-th graph.

    Unless the points are `directional`, that model may miss what sets the clusters apart. `wide`
    are the graphs with so many links that only a real gap breaks them.
    """
    costs = np.array([cuts.costs for cuts in graphs])
    counts = np.arange(2, most + 1)
    jumps = np.array([_jumps(costs, k) for k in range(2, most + 1)])
    mixture = fit(int(jumps.max(axis=0).argmax()))
    typical = jumps.mean(axis=1)
    bands = np.log(counts) // np.log(_BAND)
    shortlist = [int(counts[bands == b][typical[bands == b].argmax()]) for b in np.unique(bands)]

    def leaders(k: int) -> list[Cuts]:
        """The graphs whose next cut is dearest against those made."""
        ratios = (costs[:, k] - costs[:, k - 1]) / (costs[:, k - 1] / k + 0.003)
        return [graphs[i] for i in np.argsort(-ratios, kind="stable")[:4]]

    def examine(k: int) -> tuple[float, float]:
        cuts = [(r.quality(labels := r.at(k)), labels) for r in leaders(k)]
        quality, labels = max(cuts, key=lambda cut: cut[0].separation)
        gain = max(mixture.gain(labels), 0) if mixture and directional else 0
        logs = np.log([gain + NO_GAIN, quality.conductances.mean() + 0.01, k])
        evidence = [typical[k - 2], evenness(labels), imbalance(labels), *logs]
        return float(_WEIGHTS @ evidence), quality.separation

    found = {k: examine(k) for k in shortlist}
    k, *rest = sorted(found, key=lambda k: -found[k][0])
    merit, separation = found[k]
    if typical[k - 2] < _NO_JUMP and 1 < (parts := max(map(_parts, wide), default=1)) <= most:
        return Count(parts)
    flat = _subspaces(leaders(k), mixture, k) if mixture else None
    if (
        mixture
        and flat is not None
        and (flat.max() + 1 >= 0.9 * k or (directional and separation < _APART))
    ):
        if mixture.clutter(flat) is not None:
            return Count(int(flat.max()))
        return Count(int(flat.max()) + 1, (), flat)
    return Count(k, tuple(other for other in rest if found[other][0] > merit - _NEARLY)[:3])


def _parts(graph: sparse.csr_array) -> int:
    """The components of a graph that falls apart, rather than just shedding an island."""
    sizes = np.bincount(components(graph)[1])
    return int((sizes > 1).sum()) if sizes.max() < 2 / 3 * sizes.sum() else 1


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
